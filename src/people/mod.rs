//! People: finding them in scans, and where they will be.

mod forecast;
mod person;
mod report;
mod risk;
mod tracker;

pub use forecast::{Forecast, Section};
pub use person::Person;
pub(crate) use {report::Report, risk::Hazard, tracker::Tracker};
