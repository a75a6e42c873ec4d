//! Navigation for differential-drive robots among walking people.
