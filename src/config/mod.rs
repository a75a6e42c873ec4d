//! Every parameter, with its default and its range. `config/heat.yaml` explains each one.

mod cost_terms;
mod document;
mod file;
mod overrides;
mod table;
mod value;

pub use table::*;
pub use value::{PlannerKind, Side, Value};
pub(crate) use {
    cost_terms::with_cost_terms,
    document::{Block, Document},
    overrides::Overrides,
};

use crate::geometry::{Footprint, Limits, Point, convex_hull, polygon_gap};
use std::sync::LazyLock;

/// Why a parameter was refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ConfigError {
    /// No parameter has this name.
    #[error("unknown parameter `{name}`; the nearest known name is `{nearest}`")]
    Unknown {
        /// As it was written.
        name: String,
        /// The likeliest intended one.
        nearest: &'static str,
    },
    /// The value has the wrong type or is out of range.
    #[error("parameter `{name}` must be {wanted}, not {value}")]
    Invalid {
        /// The parameter.
        name: &'static str,
        /// What it takes.
        wanted: String,
        /// What it was given.
        value: Value,
    },
}

impl Config {
    /// Whether a parameter is fixed once the node has started, since topics, frames or stamps hang on it.
    pub fn needs_restart(name: &str) -> bool {
        name.starts_with("frames.")
            || name.starts_with("record.")
            || name.starts_with("maps.")
            || [
                "version",
                "use_sim_time",
                "enable_stamped_cmd_vel",
                "use_map",
                "start_active",
                "use_bt_navigator",
                "control.rate",
                "laser.topics",
                "cloud.topics",
                "range.topics",
            ]
            .contains(&name)
    }

    fn is_parameter(name: &str) -> bool {
        Self::names().iter().any(|known| known.eq_ignore_ascii_case(name))
    }

    /// Whether a name, in lower case, is likelier a slip for one of ours than another node's.
    fn resembles_parameter(name: &str) -> bool {
        let is_near = |a: &str, b: &str, slips| {
            a.len().abs_diff(b.len()) <= slips && strsim::damerau_levenshtein(a, b) <= slips
        };
        Self::names().iter().any(|known| {
            let (section, leaf) = known.split_once('.').unwrap_or(("", known));
            let is_in_section = name
                .split_once('.')
                .is_some_and(|(given, _)| !section.is_empty() && is_near(given, section, 1));
            let lacks_section = name == leaf && ["robot", "safety"].contains(&section);
            is_in_section || lacks_section || is_near(name, known, 2)
        })
    }

    fn names() -> &'static [&'static str] {
        static NAMES: LazyLock<Vec<&str>> =
            LazyLock::new(|| Config::default().entries().into_iter().map(|(name, _)| name).collect());
        &NAMES
    }

    /// Sets a parameter by its dotted name, such as `robot.max_speed`. On an error the old value stays.
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), ConfigError> {
        let known = name.trim().to_lowercase();
        self.assign(&known, value).unwrap_or_else(|| {
            let leaf = |name: &str| name.rsplit('.').next().unwrap_or_default().to_owned();
            let likeness = |other: &str| {
                strsim::normalized_levenshtein(&known, other) + strsim::jaro(&leaf(&known), &leaf(other))
            };
            let names = Self::names().iter().copied();
            let nearest = names.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default();
            Err(ConfigError::Unknown { name: name.to_owned(), nearest })
        })
    }
}

impl Robot {
    /// The polygon if one is given, else the circle.
    pub fn outline(&self) -> Footprint {
        match self.footprint.as_slice() {
            [] => Footprint::Round(self.radius),
            corners => Footprint::Polygon(corners.to_vec()),
        }
    }

    /// Grows the outline to the convex hull of itself and `points`.
    pub(crate) fn include(&mut self, points: &[Point]) {
        /// A hull whose inner circle is this share of its outer one is taken for that circle.
        const ROUND: f64 = 0.95;
        /// So many corners stand for a circle.
        const CORNERS: f64 = 16.0;
        let outline = self.outline();
        if points.iter().all(|point| outline.gap(*point) < 1e-3) {
            return;
        }
        let step = std::f64::consts::TAU / CORNERS;
        let circle = Footprint::Round(self.radius / (step / 2.0).cos());
        let own = if self.footprint.is_empty() {
            circle.outline(circle.outer_radius() * step * 1.001)
        } else {
            self.footprint.clone()
        };
        self.footprint = convex_hull([&own, points].concat());
        if self.inner_radius() > ROUND * self.outer_radius() {
            (self.radius, self.footprint) = (self.outer_radius(), Vec::new());
        }
    }

    /// [`Footprint::inner_radius`] of the outline, without building it.
    pub fn inner_radius(&self) -> f64 {
        if self.footprint.is_empty() { self.radius } else { -polygon_gap(&self.footprint, Point::zeros()) }
    }

    /// [`Footprint::outer_radius`] of the outline, without building it.
    pub fn outer_radius(&self) -> f64 {
        self.footprint.iter().map(|corner| corner.norm()).reduce(f64::max).unwrap_or(self.radius)
    }

    /// The speed and acceleration limits.
    pub fn limits(&self) -> Limits {
        Limits {
            max_speed: self.max_speed,
            max_reverse_speed: self.max_reverse_speed,
            max_turn_rate: self.max_turn_rate,
            max_acceleration: self.max_acceleration,
            max_turn_acceleration: self.max_turn_acceleration,
        }
    }

    /// The same for the safety gate's emergency braking. Turning may then change harder in proportion.
    pub(crate) fn braking_limits(&self) -> Limits {
        let harder = (self.max_braking / self.max_acceleration).max(1.0);
        Limits {
            max_acceleration: self.max_acceleration * harder,
            max_turn_acceleration: self.max_turn_acceleration * harder,
            ..self.limits()
        }
    }

    /// How long the limit on jerk makes the robot take to reach its full acceleration, s.
    pub(crate) fn ramp_time(&self) -> f64 {
        if self.max_jerk > 0.0 { self.max_acceleration / self.max_jerk } else { 0.0 }
    }

    /// m/s²; infinite if there is none.
    pub(crate) fn sideways_limit(&self) -> f64 {
        if self.max_sideways_acceleration > 0.0 { self.max_sideways_acceleration } else { f64::INFINITY }
    }
}

impl People {
    /// What a second spent touching someone costs, `ahead` seconds on. Later risks can still be planned away.
    pub(crate) fn risk_cost(&self, ahead: f32) -> f32 {
        self.risk_weight as f32 * (-ahead / self.risk_half_life as f32).exp2()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(name: &str, value: Value) -> String {
        let mut config = Config::default();
        let error = config.set(name, value).unwrap_err();
        assert_eq!(config, Config::default());
        error.to_string()
    }

    #[test]
    fn an_integer_serves_as_a_float() {
        let mut config = Config::default();
        config.set("robot.max_speed", Value::Integer(2)).unwrap();
        assert_eq!(config.robot.max_speed, 2.0);
    }

    #[test]
    fn zero_negative_huge_and_nan_are_refused_with_the_range() {
        for speed in [0.0, -1.0, 1e9, f64::NAN] {
            let error = refusal("robot.max_speed", Value::Float(speed));
            assert!(error.contains("`robot.max_speed` must be a number from 0.05 to 5"), "{error}");
        }
    }

    #[test]
    fn a_misspelt_or_misplaced_name_gets_the_nearest_one() {
        for name in ["robot.max_sped", "max_speed"] {
            assert!(refusal(name, Value::Float(1.0)).ends_with("`robot.max_speed`"));
        }
    }

    #[test]
    fn a_footprint_must_be_a_polygon_round_the_origin() {
        for text in ["[[1, 1], [1, -1]]", "[[1, 1], [2, 1], [2, 2]]", "[[.nan, 1], [1, -1], [-1, 0]]", "[[1"]
        {
            assert!(refusal("robot.footprint", Value::Text(text.into())).contains("robot.footprint"));
        }
    }
}
