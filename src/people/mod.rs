//! People, and where they will be.

mod person;

pub use person::Person;
