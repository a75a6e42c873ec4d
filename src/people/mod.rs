//! People, and where they will be.

mod forecast;
mod person;

pub(crate) use forecast::Forecast;
pub use person::Person;
