//! Widens forecasts where people turn more than in the crowds that the sections were fitted to.
//!
//! Each forecast is later held against where that person was seen. A miss widens the next ones and a hit narrows them,
//! until a region holds its stated share (adaptive conformal inference; Gibbs and Candès 2021).

use super::{Forecast, Person};
use std::collections::VecDeque;

/// Forecasts are taken this often, and checked this far ahead, s.
const PERIOD: f64 = 0.3;
const AHEAD: f64 = 2.0;
/// The region that is to hold this share of people.
const COVERAGE: f64 = 0.95;
/// One miss widens by about this share.
const GAIN: f64 = 0.04;
/// Sections are never narrowed, and are widened by at most this factor.
const WIDEST: f64 = 2.5;

#[derive(Default)]
pub struct Widening {
    logarithm: f64,
    /// Oldest first, each with its time and whom it is of.
    pending: VecDeque<(f64, u64, Forecast)>,
    taken_at: f64,
}

impl Widening {
    pub fn factor(&self) -> f64 {
        self.logarithm.exp()
    }

    pub fn forecast(&self, person: &Person) -> Forecast {
        Forecast::of(person).widened(self.factor())
    }

    /// Takes everyone known at `time`.
    pub fn update(&mut self, time: f64, people: &[Person]) {
        if (time - self.taken_at).abs() < PERIOD {
            return;
        }
        self.taken_at = time;
        let in_view = people.iter().filter(|person| person.is_in_view());
        while let Some(&(then, id, forecast)) =
            self.pending.front().filter(|(then, ..)| (time - then).abs() >= AHEAD)
        {
            self.pending.pop_front();
            if let Some(person) = in_view.clone().find(|person| person.id == id && time > then) {
                let level = forecast.widened(self.factor()).section(time - then).level_of(person.position);
                let change = GAIN * (f64::from(level > COVERAGE) - (1.0 - COVERAGE));
                self.logarithm = (self.logarithm + change).clamp(0.0, WIDEST.ln());
            }
        }
        self.pending.extend(in_view.map(|person| (time, person.id, Forecast::of(person))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;

    /// After a minute of someone who walks at 1 m/s round a circle of this `radius`.
    fn factor_for(radius: f64) -> f64 {
        let mut widening = Widening::default();
        for time in (0..1200).map(|scan| f64::from(scan) * 0.05) {
            let (outward, along) = (time / radius, time / radius + std::f64::consts::FRAC_PI_2);
            let [position, velocity] = [outward, along].map(|angle| Pose::new(0.0, 0.0, angle).heading());
            widening.update(time, &[Person { position: position * radius, velocity, ..Person::default() }]);
        }
        widening.factor()
    }

    #[test]
    fn only_people_who_keep_turning_widen_the_sections() {
        assert_eq!(factor_for(100.0), 1.0);
        // They stray by 1.7 m in 2 s, and the usual 95% region reaches 1 m to each side.
        assert!(factor_for(1.0) > 1.5);
    }
}
