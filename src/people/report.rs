use super::Person;
use crate::config::People;
use anyhow::{Result, ensure};

/// The last word of an outside tracker.
#[derive(Default)]
pub struct Report {
    stamp: f64,
    people: Vec<Person>,
}

impl Report {
    /// Keeps the plausible ones of `people`, even when it gives an error for the rest.
    pub fn replace(&mut self, stamp: f64, people: &[Person]) -> Result<()> {
        let (count, limit) = (people.len(), Person::MAX_REPORTED);
        ensure!(count <= limit, "{count} people are over the limit of {limit}");
        ensure!(stamp.is_finite(), "the people's stamp is not finite");
        self.people.clear();
        self.people.extend(people.iter().filter(|person| person.is_plausible()));
        self.stamp = stamp;
        let dropped = count - self.people.len();
        ensure!(dropped == 0, "{dropped} of {count} people hold a NaN or absurd value");
        Ok(())
    }

    /// The people as of `time`; nobody if the report is stale.
    pub fn at(&self, time: f64, options: &People) -> impl Iterator<Item = Person> {
        let age = time - self.stamp;
        self.people.iter().filter(move |_| age.abs() <= options.timeout).map(move |person| Person {
            radius: if person.radius > 0.0 { person.radius } else { options.radius },
            ..person.advanced(age, 0.0)
        })
    }
}
