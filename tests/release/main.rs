//! What the release 7dc0625 offered, and what users stored with it. Add to these tests, and take nothing away.
//!
//! The files in `v1/` are that release's own, without their comments.

mod api;
mod commands;
mod stored;
