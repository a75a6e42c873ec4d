//! What the releases 7dc0625 and 7f71df8 offered, and what users stored with them. Add to these tests, and take
//! nothing away.
//!
//! The files in `v1/` are the first release's own, and those in `7f71df8/` the second's, without their comments.
//! The recording there was written by that release's `heat_node`.

mod api;
mod commands;
mod stored;
