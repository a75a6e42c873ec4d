//! Which waypoint of a round of visits is next.

/// What follows a waypoint.
#[derive(Debug, PartialEq)]
pub(super) enum Next {
    Waypoint(usize),
    Done,
    /// Every waypoint was missed, one after another, so more laps would not help.
    AllMissed,
}

pub(super) struct Round {
    index: usize,
    count: usize,
    repeats: u32,
    missed_in_a_row: usize,
}

impl Round {
    pub(super) fn new(count: usize, first: usize, repeats: u32) -> Self {
        Self { index: first, count, repeats, missed_in_a_row: 0 }
    }

    pub(super) fn index(&self) -> usize {
        self.index
    }

    pub(super) fn advance(&mut self, was_reached: bool) -> Next {
        self.missed_in_a_row = if was_reached { 0 } else { self.missed_in_a_row + 1 };
        if self.missed_in_a_row == self.count {
            return Next::AllMissed;
        }
        if self.index + 1 < self.count {
            self.index += 1;
        } else if self.repeats > 0 {
            (self.index, self.repeats) = (0, self.repeats - 1);
        } else {
            return Next::Done;
        }
        Next::Waypoint(self.index)
    }
}

#[cfg(test)]
mod tests {
    use super::{Next::*, *};

    #[test]
    fn later_laps_start_from_the_first_waypoint() {
        let mut round = Round::new(3, 1, 1);
        let steps = [true, false, false, true, false].map(|was_reached| round.advance(was_reached));
        assert_eq!(steps, [Waypoint(2), Waypoint(0), Waypoint(1), Waypoint(2), Done]);
    }

    #[test]
    fn a_lap_of_misses_ends_the_round() {
        let mut round = Round::new(2, 0, u32::MAX);
        assert_eq!([round.advance(false), round.advance(false)], [Waypoint(1), AllMissed]);
    }
}
