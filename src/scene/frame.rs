use crate::config::Config;

/// The frame that poses are fixed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    /// They move with each correction of the localisation.
    Map,
    /// They drift with the odometry.
    Odom,
}

impl Frame {
    /// Its name in tf.
    pub fn name(self, config: &Config) -> &str {
        if self == Self::Map { &config.frames.map } else { &config.frames.odom }
    }
}
