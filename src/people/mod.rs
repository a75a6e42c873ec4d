//! People, and where they will be.

mod flow;
mod forecast;
mod person;
mod predictor;
mod report;
mod risk;
mod widening;

pub(crate) use flow::{Flow, FlowEstimator};
pub use forecast::{Forecast, Section};
pub use person::Person;
pub use predictor::Predictor;
pub(crate) use {report::Report, risk::Hazard, widening::Widening};
