#![expect(missing_docs, reason = "each parameter is explained once, in config/heat.yaml")]

use super::{ConfigError, PlannerKind, Side, Value, value::Setting, with_cost_terms};
use crate::geometry::Point;
use std::path::PathBuf;

/// Declares the structs, their defaults, and access by dotted name, from rows of `name: type = default, range`.
macro_rules! parameters {
    ([$($term:ident: $Term:ident,)*] $($table:tt)*) => {
        parameters! { $($table)* costs: Costs { $($term: f64 = 1.0, 0.0..=100.0;)* } }

        impl Costs {
            pub(crate) const ZERO: Self = Self { $($term: 0.0,)* };

            /// Each term's name and number.
            pub fn entries(&self) -> impl Iterator<Item = (&'static str, f64)> + use<> {
                [$((stringify!($term), self.$term),)*].into_iter()
            }
        }
    };
    (
        { $($top:ident: $top_type:ty = $top_default:expr $(, $top_rule:expr)?;)* }
        $($section:ident: $Section:ident { $($name:ident: $type:ty = $default:expr $(, $rule:expr)?;)* })*
    ) => {
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Config {
            $(pub $top: $top_type,)*
            $(pub $section: $Section,)*
        }

        $(
            #[derive(Clone, Debug, PartialEq)]
            #[non_exhaustive]
            pub struct $Section {
                $(pub $name: $type,)*
            }
        )*

        impl Default for Config {
            fn default() -> Self {
                Self { $($top: $top_default,)* $($section: $Section { $($name: $default,)* },)* }
            }
        }

        impl Config {
            /// Every parameter's dotted name and present value.
            pub fn entries(&self) -> Vec<(&'static str, Value)> {
                vec![
                    $((stringify!($top), self.$top.value()),)*
                    $($((dotted!($section, $name), self.$section.$name.value()),)*)*
                ]
            }

            /// The least and the most that a number may be; `None` for any other parameter.
            #[cfg(feature = "ros")]
            pub(crate) fn range(name: &str) -> Option<[f64; 2]> {
                match name {
                    $(stringify!($top) => <$top_type>::range(($($top_rule)?)),)*
                    $($(dotted!($section, $name) => <$type>::range(($($rule)?)),)*)*
                    _ => None,
                }
            }

            /// `None` if no parameter has this name.
            pub(super) fn assign(&mut self, name: &str, value: Value) -> Option<Result<(), ConfigError>> {
                Some(match name {
                    $(stringify!($top) => store(&mut self.$top, stringify!($top), value, ($($top_rule)?)),)*
                    $($(dotted!($section, $name) => {
                        store(&mut self.$section.$name, dotted!($section, $name), value, ($($rule)?))
                    })*)*
                    _ => return None,
                })
            }
        }
    };
}

macro_rules! dotted {
    ($section:ident, $name:ident) => {
        concat!(stringify!($section), ".", stringify!($name))
    };
}

fn store<T: Setting>(
    slot: &mut T,
    name: &'static str,
    value: Value,
    rule: T::Rule,
) -> Result<(), ConfigError> {
    *slot = T::read(&value, rule).map_err(|wanted| ConfigError::Invalid { name, wanted, value })?;
    Ok(())
}

with_cost_terms!(parameters {
    {
        version: usize = 1, 1..=1;
        use_sim_time: bool = false;
        enable_stamped_cmd_vel: bool = false;
        use_map: bool = true;
        start_active: bool = true;
        use_bt_navigator: bool = false;
    }
    frames: Frames {
        map: String = "map".into();
        odom: String = "odom".into();
        base: String = "base_link".into();
    }
    robot: Robot {
        radius: f64 = 0.25, 0.01..=2.0;
        footprint: Vec<Point> = Vec::new();
        max_speed: f64 = 1.0, 0.05..=5.0;
        max_reverse_speed: f64 = 0.3, 0.0..=5.0;
        max_turn_rate: f64 = 1.57, 0.1..=10.0;
        max_acceleration: f64 = 1.5, 0.05..=20.0;
        max_turn_acceleration: f64 = 3.0, 0.1..=50.0;
        max_braking: f64 = 0.0, 0.0..=20.0;
        max_jerk: f64 = 0.0, 0.0..=1000.0;
        max_sideways_acceleration: f64 = 0.0, 0.0..=20.0;
        axle: f64 = 0.45, 0.01..=4.0;
        latency: f64 = 0.05, 0.0..=0.5;
        height: f64 = 1.0, 0.05..=5.0;
    }
    goal: Goal {
        tolerance: f64 = 0.2, 0.01..=5.0;
        yaw_tolerance: f64 = 0.1, 0.02..=3.15;
        waypoint_tolerance: f64 = 0.5, 0.1..=5.0;
        patience: f64 = 20.0, 1.0..=3600.0;
        blockage_patience: f64 = 3.0, 1.0..=1000.0;
        fallback_distance: f64 = 0.0, 0.0..=3.0;
        waypoint_pause: f64 = 0.0, 0.0..=3600.0;
        stop_on_failure: bool = false;
    }
    behaviors: Behaviors {
        backup_speed: f64 = 0.0, 0.0..=5.0;
        spin_rate: f64 = 0.0, 0.0..=10.0;
    }
    follow: Follow {
        distance: f64 = 1.2, 0.5..=5.0;
        patience: f64 = 15.0, 1.0..=3600.0;
    }
    control: Control {
        rate: f64 = 20.0, 20.0..=200.0;
    }
    safety: Safety {
        margin: f64 = 0.03, 0.0..=0.5;
        scan_timeout: f64 = 0.5, 0.05..=5.0;
        odom_timeout: f64 = 0.5, 0.05..=5.0;
        localisation_timeout: f64 = 5.0, 0.1..=3600.0;
        leave_keepout: bool = false;
        corner_speed: f64 = 0.5, 0.05..=5.0;
        unseen_speed: f64 = 0.15, 0.02..=5.0;
        unseen_reverse_distance: f64 = 0.3, 0.0..=100.0;
        stop_zone: Vec<Point> = Vec::new();
    }
    maps: Maps {
                extra_topics: Vec<String> = Vec::new(), 0..=8;
        filter_info_topics: Vec<String> = Vec::new(), 0..=8;
    }
    laser: Laser {
        topics: Vec<String> = vec!["scan".into()], 0..=8;
        range: f64 = 8.0, 1.0..=30.0;
        memory: f64 = 30.0, 1.0..=3600.0;
        blind_sectors: Vec<[f64; 2]> = Vec::new();
    }
    cloud: CloudSensors {
        topics: Vec<String> = Vec::new(), 0..=8;
        range: f64 = 4.0, 1.0..=30.0;
        floor: f64 = 0.05, -2.0..=2.0;
    }
    range: RangeSensors {
        topics: Vec<String> = Vec::new(), 0..=32;
    }
    record: Record {
        folder: Option<PathBuf> = None;
        seconds: f64 = 30.0, 1.0..=600.0;
        budget: usize = 200, 1..=4000;
    }
    field: Field {
        window: f64 = 10.0, 4.0..=30.0;
        resolution: f64 = 0.05, 0.02..=0.2;
        comfort: f64 = 0.35, 0.05..=2.0;
        wall_speed: f64 = 0.3, 0.05..=1.0;
        unknown_speed: f64 = 0.8, 0.05..=1.0;
        allow_unknown: bool = true;
    }
    planner: Planner {
        name: PlannerKind = PlannerKind::Heat;
        period: f64 = 0.5, 0.05..=2.0;
        replan_early: bool = true;
        horizon: f64 = 5.0, 1.0..=30.0;
        motions: usize = 85, 25..=128;
        max_nodes: usize = 3000, 10..=1_000_000;
        patience: usize = 150, 1..=1_000_000;
        seed: usize = 0, 0..=4_294_967_295;
    }
    heat: Heat {
        threshold_gain: f64 = 0.25, 0.0..=1.0;
        arrival_weight: f64 = 1.0, 0.0..=100.0;
        target_weight: f64 = 0.7, 0.0..=100.0;
        heading_weight: f64 = 0.1, 0.0..=100.0;
        work_weight: f64 = 0.3, 0.001..=10.0;
        initial_heading: bool = true;
        best_first: bool = true;
        reuse_path: bool = true;
        precomputed_first: bool = false;
        switch_gain: f64 = 0.15, 0.0..=10.0;
        polish_rounds: usize = 80, 0..=10_000;
        manoeuvre_rounds: usize = 48, 0..=10_000;
    }
    precomputed: Precomputed {
        steering: bool = false;
        depth: usize = 40, 4..=100;
        memory: usize = 64, 2..=1000;
        msp: bool = true;
        nss: bool = true;
        exchange_ratio: f64 = 2.0, 1.0..=100.0;
        abbt: bool = true;
        skip_repeats: bool = true;
        tries: usize = 2000, 0..=100_000;
        seed: usize = 0, 0..=4_294_967_295;
        cache: Option<PathBuf> = None;
    }
    auto: Auto {
        max_grid_rate: f64 = 0.12, 0.0..=1.0;
        max_edge_rate: f64 = 0.1, 0.0..=1.0;
        max_detour: f64 = 0.14, 0.0..=10.0;
    }
    sections: Sections {
        range: f64 = 5.0, 1.0..=15.0;
        ring_width: f64 = 0.35, 0.1..=1.0;
        sectors: usize = 96, 8..=360;
        reach_share: f64 = 0.5, 0.05..=1.0;
    }
    steering: Steering {
        arcs: usize = 1, 1..=8;
        angle: f64 = 0.785, 0.1..=1.571;
        length: f64 = 0.4, 0.05..=5.0;
        greed: f64 = 1.2, 1.0..=5.0;
        berth: f64 = 0.3, 0.0..=2.0;
        max_nodes: usize = 200_000, 100..=5_000_000;
    }
    people: People {
        track: bool = true;
        radius: f64 = 0.2, 0.05..=1.0;
        margin: f64 = 0.04, 0.0..=1.0;
        memory: f64 = 4.0, 0.3..=30.0;
        timeout: f64 = 1.0, 0.1..=10.0;
        horizon: f64 = 5.0, 0.0..=10.0;
        sections: bool = true;
        risk_weight: f64 = 11.0, 0.1..=1000.0;
        risk_half_life: f64 = 2.2, 0.1..=100.0;
        harm_weight: f64 = 0.3, 0.0..=100.0;
        risk_limit: f64 = 0.05, 0.0..=1.0;
        risk_time: f64 = 1.0, 0.0..=10.0;
        flow_weight: f64 = 0.7, 0.0..=10.0;
        keep_to: Side = Side::Right;
        ics: bool = false;
        time_axis: bool = false;
    }
});
