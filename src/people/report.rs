use super::Person;
use crate::{config::People, geometry::Point};
use anyhow::{Result, ensure};

/// More ids than the laser will ever use.
const ID_BLOCK: u64 = 1_000_000_000;

/// A beacon's velocity is smoothed over this, s.
const SMOOTHING: f64 = 0.5;
/// The variances of its position, m², and of its velocity, m²/s². A laser's track of the same person is surer.
const BEACON_VARIANCES: [f64; 4] = [0.02, 0.02, 0.2, 0.2];

/// The last word of an outside tracker.
#[derive(Default)]
pub struct Report {
    stamp: f64,
    people: Vec<Person>,
    /// How many blocks of ids the laser's tracks have had to skip.
    skipped: u64,
    /// With its stamp.
    beacon: Option<(f64, Person)>,
}

impl Report {
    /// Keeps the plausible ones of `people` that are nearest to the `robot`, even when it gives an error for the rest.
    pub fn replace(&mut self, stamp: f64, people: &[Person], robot: Point) -> Result<()> {
        let (count, limit) = (people.len(), Person::MAX_REPORTED);
        ensure!(stamp.is_finite(), "the people's stamp is not finite");
        self.people.clear();
        self.people.extend(people.iter().filter(|person| person.is_plausible()));
        self.stamp = stamp;
        let dropped = count - self.people.len();
        if self.people.len() > limit {
            let apart = |person: &Person| (person.position - robot).norm_squared();
            self.people.select_nth_unstable_by(limit, |a, b| apart(a).total_cmp(&apart(b)));
            self.people.truncate(limit);
        }
        while self.people.iter().any(|person| person.id.wrapping_sub(self.first_free_id()) < ID_BLOCK) {
            self.skipped += 1;
        }
        ensure!(dropped == 0, "{dropped} of {count} people hold a NaN or absurd value");
        Ok(())
    }

    /// Takes a sighting that has no velocity. One after a gap of over `timeout` starts from rest.
    pub fn sight_beacon(&mut self, stamp: f64, position: Point, timeout: f64) -> Result<()> {
        let recent = self.beacon.filter(|(then, _)| (0.0..timeout).contains(&(stamp - then)));
        let velocity = recent.map_or(Point::zeros(), |(then, last)| {
            (last.velocity * SMOOTHING + position - last.position) / (SMOOTHING + stamp - then)
        });
        let covariance = nalgebra::Matrix4::from_diagonal(&BEACON_VARIANCES.into());
        let person =
            Person { id: Person::BEACON_ID, position, velocity, radius: 0.0, covariance, hidden_for: 0.0 };
        ensure!(stamp.is_finite() && person.is_plausible(), "the sighting holds a NaN or absurd value");
        self.beacon = Some((stamp, person));
        Ok(())
    }

    /// From here up, a block of ids is clear of the outside tracker's.
    pub fn first_free_id(&self) -> u64 {
        self.skipped.wrapping_mul(ID_BLOCK).wrapping_add(Person::FIRST_LASER_ID)
    }

    /// The people as of `time`; nobody if the report is stale.
    pub fn at(&self, time: f64, options: &People) -> impl Iterator<Item = Person> {
        let all = self.people.iter().map(|person| (self.stamp, *person)).chain(self.beacon);
        let aged = all.map(move |(stamp, person)| (time - stamp, person));
        aged.filter(move |(age, _)| age.abs() <= options.timeout).map(move |(age, person)| Person {
            radius: if person.radius > 0.0 { person.radius } else { options.radius },
            hidden_for: 0.0,
            ..person.advanced(age, 0.0)
        })
    }
}
