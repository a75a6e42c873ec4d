use super::*;

pub struct Stage {
    pub hides: fn(Point) -> bool,
    pub wall: fn(Point) -> bool,
}

impl Visibility for Stage {
    fn is_exposed(&self, place: Point) -> bool {
        !(self.hides)(place)
    }

    fn is_wall(&self, place: Point) -> bool {
        (self.wall)(place)
    }

    fn is_reported(&self, id: u64) -> bool {
        id < Person::FIRST_LASER_ID
    }
}

/// Nobody is seen between x = 1 and x = 2.
const SCREEN: Stage = Stage { hides: |place| (1.0..2.0).contains(&place.x), wall: |_| false };

/// Someone at (`x`, `y`) at time 0, who walks along x. Their track's id is 10 higher past the screen.
fn walker(id: u64, x: f64, y: f64, speed: f64) -> impl Fn(f64) -> Person {
    move |time| {
        let position = Point::new(x + speed * time, y);
        let id = Person::FIRST_LASER_ID + id + 10 * u64::from(position.x > 1.5);
        Person { id, position, velocity: Point::new(speed, 0.0), radius: 0.2, ..Person::default() }
    }
}

/// The tracks taken for the leader in turn, over 5 s. The first is the one at the origin.
fn leaders(people: impl Fn(f64) -> Vec<Person>) -> Vec<u64> {
    let (mut leader, mut ids) = (Leader::new(), Vec::new());
    for time in (0..100).map(|step| 0.05 * f64::from(step)) {
        let seen: Vec<_> =
            people(time).into_iter().filter(|person| SCREEN.is_exposed(person.position)).collect();
        leader.update(time, Whom::Nearest(Point::zeros()), &seen, &SCREEN);
        ids.push(leader.last_seen().unwrap().person.id % Person::FIRST_LASER_ID);
    }
    ids.dedup();
    ids
}

#[test]
fn the_leader_is_found_again_under_a_new_id_and_their_companion_is_not_taken() {
    let (leader, companion) = (walker(1, 0.0, 0.0, 1.0), walker(2, 0.2, 0.6, 1.0));
    assert_eq!(leaders(|time| vec![companion(time), leader(time)]), [1, 11]);
}

#[test]
fn a_leader_who_stops_in_hiding_is_not_swapped_for_a_companion_or_someone_far_off() {
    for other in [walker(2, 0.0, 0.6, 1.0), walker(2, 0.0, -4.0, 1.0)] {
        assert_eq!(leaders(|time| vec![other(time), walker(1, 0.0, 0.0, 1.0)(time.min(1.4))]), [1]);
    }
}

#[test]
fn a_wrong_guess_gives_way_when_the_leader_comes_back_into_view() {
    // The stranger steps out first, having been behind the screen all along.
    let stranger = |time: f64| walker(2, 0.25, 0.55, 1.0)(time.max(1.0));
    assert_eq!(leaders(|time| vec![stranger(time), walker(1, 0.0, 0.0, 1.0)(time)]), [1, 12, 11]);
}

#[test]
fn an_outside_tracker_is_believed_wherever_the_leader_turns_up() {
    let reported = |time: f64| Person { id: 7, ..walker(1, 0.0, 9.0 * f64::from(time > 1.5), 1.0)(time) };
    let look_alike = |time: f64| Person { id: 8, ..walker(1, 0.0, 0.0, 1.0)(time.max(1.5)) };
    assert_eq!(leaders(|time| vec![reported(time), look_alike(time)]), [7]);
}

#[test]
fn an_outside_tracker_may_renumber_the_leader_only_after_a_short_gap() {
    let leaders_at = |speed: f64| {
        let laser = walker(1, 0.0, 0.0, speed);
        leaders(|time| vec![Person { id: laser(time).id - Person::FIRST_LASER_ID, ..laser(time) }])
    };
    assert_eq!((leaders_at(1.0), leaders_at(0.45)), (vec![1, 11], vec![1]));
}

#[test]
fn a_throng_with_ever_new_ids_does_not_fill_the_memory() {
    let mut leader = Leader::new();
    for step in 0..20 {
        let other = |index: u32| walker((100 + step * 2000 + index).into(), -f64::from(index), 1.0, 0.0)(0.0);
        let people: Vec<_> = (0..2000).map(other).chain([walker(1, 0.0, 0.0, 0.0)(0.0)]).collect();
        leader.update(0.05 * f64::from(step), Whom::Nearest(Point::zeros()), &people, &SCREEN);
    }
    assert_eq!(leader.tracklets.len(), MOST_KEPT);
    assert_eq!(leader.last_seen().unwrap().person.id, Person::FIRST_LASER_ID + 1);
}
