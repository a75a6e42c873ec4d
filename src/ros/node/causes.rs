//! Why an awaited input is missing or stale, in words that say what to check.

use super::{inputs::Inputs, silence};
use crate::navigator::{Input, Navigator, SensorFault};

/// Begins with the topic that is awaited.
pub(super) fn explain(
    input: Input,
    now: f64,
    node: &r2r::Node,
    inputs: &Inputs,
    navigator: &Navigator,
) -> String {
    let faulty = navigator.sensor_fault().and_then(|fault| {
        let topic = match (fault, input) {
            (SensorFault::FrozenScan | SensorFault::CoveredLaser, Input::Scan | Input::Cloud) => {
                inputs.laser_topic(navigator.faulty_laser()?)?
            }
            (SensorFault::FrozenCloud, Input::Cloud) => {
                inputs.cloud_stamps().nth(navigator.frozen_cloud()?)?.0
            }
            (
                SensorFault::FrozenOdometry | SensorFault::WheelSlip | SensorFault::LeapingOdometry,
                Input::Odometry,
            ) => "odom",
            _ => return None,
        };
        Some(format!("{topic}: {fault}"))
    });
    if let Some(cause) = faulty {
        return cause;
    }
    let (topic, stamp, expected) = match input {
        Input::Range => oldest(inputs.range_stamps(), silence::RANGE),
        Input::Scan => oldest(inputs.laser_stamps(), silence::SCAN),
        Input::Cloud => oldest(inputs.cloud_stamps(), silence::CLOUD),
        Input::Odometry => ("odom", navigator.stamp(input), silence::ODOMETRY),
        Input::ObstacleSource => return navigator.obstacle_source_fault().unwrap_or_default().into(),
        Input::Map => ("map", None, silence::MAP),
        Input::Localisation => ("tf", navigator.stamp(input), silence::TF),
    };
    let is_localisation = input == Input::Localisation;
    let cause = silence::obstacle(node, topic, &expected)
        .or_else(|| Some(inputs.faults().get(if is_localisation { "localisation" } else { topic })?.into()))
        .or_else(|| {
            Some(format!("{}; is localisation running?", inputs.missing_link().filter(|_| is_localisation)?))
        })
        .unwrap_or_else(|| match stamp.map(|stamp| now - stamp) {
            Some(age) if input == Input::Odometry => {
                format!("it, or the base's tf, is {age:.1} s old; check their sources and use_sim_time")
            }
            Some(age) => format!("the newest is {age:.1} s old; check its source and use_sim_time"),
            None => "it has a publisher, but nothing has arrived".into(),
        });
    let is_clockless = navigator.config().use_sim_time && now == 0.0;
    if is_clockless {
        "/clock: use_sim_time is on, but no time has arrived".into()
    } else {
        format!("{topic}: {cause}")
    }
}

/// The topic heard least lately, with its stamp. One that has never reported comes first.
fn oldest<'a, T>(stamps: impl Iterator<Item = (&'a str, Option<f64>)>, kind: T) -> (&'a str, Option<f64>, T) {
    let (topic, stamp) =
        stamps.reduce(|oldest, next| if next.1 < oldest.1 { next } else { oldest }).unwrap_or_default();
    (topic, stamp, kind)
}
