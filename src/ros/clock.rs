//! ROS time: the system's, or that of the `/clock` topic.

use anyhow::{Context, Result};
use std::sync::{Arc, Mutex, PoisonError};

r2r::assert_compiled_with_use_sim_time_support!();

/// A node's clock, for any thread.
#[derive(Clone)]
pub(super) struct Clock(Arc<Mutex<r2r::Clock>>);

impl Clock {
    pub(super) fn new(node: &mut r2r::Node, use_sim_time: bool) -> Result<Self> {
        if use_sim_time {
            node.get_time_source().enable_sim_time(node).context("cannot subscribe to /clock")?;
        }
        Ok(Self::of(node))
    }

    /// The clock as `new` has set it up.
    pub(super) fn of(node: &r2r::Node) -> Self {
        Self(node.get_ros_clock())
    }

    /// Seconds; 0 until simulated time has been heard.
    pub(super) fn now(&self) -> f64 {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get_now().unwrap_or_default().as_secs_f64()
    }
}
