//! People: finding them in scans, and where they will be.

mod flow;
mod forecast;
mod person;
mod report;
mod risk;
mod tracker;

pub(crate) use flow::{Flow, Lane};
pub use forecast::{Forecast, Section};
pub use person::Person;
pub(crate) use {report::Report, risk::Hazard, tracker::Tracker};
