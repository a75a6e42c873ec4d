//! The actions of Nav2's behavior server.

use super::result;
use crate::navigator::Task;
use crate::ros::actions::order::{Order, Purpose};
use crate::ros::actions::{ending, ending::Ending, progress::Progress, server::Action};
use crate::ros::convert::{duration_message, duration_seconds};
use crate::ros::recast::recast;
use r2r::builtin_interfaces::msg::Duration;
use r2r::geometry_msgs::msg::Point;
use r2r::nav2_msgs::action::{AssistedTeleop, BackUp, DriveOnHeading, Spin, Wait};
use serde::{Deserialize, Serialize};

impl Action for Spin::Action {
    const NAME: &'static str = "spin";

    fn order(goal: Self::Goal) -> Order {
        timed(touching(Purpose::Run(Task::Spin(goal.target_yaw.into())), &goal), &goal.time_allowance)
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        Spin::Feedback { angular_distance_traveled: progress.done as f32 }
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, code(ending, 700, [703, 700]))
    }
}

impl Action for BackUp::Action {
    const NAME: &'static str = "backup";

    /// As in Nav2, it backs up whatever the signs.
    fn order(goal: Self::Goal) -> Order {
        let purpose = straight(Point { x: -goal.target.x.abs(), ..goal.target.clone() }, -goal.speed.abs());
        timed(touching(purpose, &goal), &goal.time_allowance)
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        BackUp::Feedback { distance_traveled: progress.done.abs() as f32 }
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, code(ending, 710, [714, 713]))
    }
}

impl Action for DriveOnHeading::Action {
    const NAME: &'static str = "drive_on_heading";

    fn order(goal: Self::Goal) -> Order {
        timed(touching(straight(goal.target.clone(), goal.speed), &goal), &goal.time_allowance)
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        DriveOnHeading::Feedback { distance_traveled: progress.done.abs() as f32 }
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, code(ending, 720, [723, 724]))
    }
}

impl Action for Wait::Action {
    const NAME: &'static str = "wait";

    fn order(goal: Self::Goal) -> Order {
        Order::new(Vec::new(), Purpose::Run(Task::Wait(duration_seconds(&goal.time))))
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        Wait::Feedback { time_left: duration_message(progress.time_left) }
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, if ending.code == 0 { 0 } else { 740 })
    }
}

impl Action for AssistedTeleop::Action {
    const NAME: &'static str = "assisted_teleop";

    fn order(goal: Self::Goal) -> Order {
        Order { ends_on_request: true, ..timed(Purpose::Run(Task::AssistedTeleop), &goal.time_allowance) }
    }

    fn feedback(progress: &Progress) -> Self::Feedback {
        AssistedTeleop::Feedback { current_teleop_duration: duration_message(progress.elapsed) }
    }

    fn result(ending: &Ending) -> Self::Result {
        result(ending, code(ending, 730, [730, 730]))
    }
}

/// Lets a task creep to contact, if its `goal` asks for that. Goals can from Kilted on.
fn touching(purpose: Purpose, goal: impl Serialize) -> Purpose {
    #[derive(Default, Serialize, Deserialize)]
    struct Checks {
        disable_collision_checks: bool,
    }
    match (purpose, recast::<Checks>(goal).unwrap_or_default().disable_collision_checks) {
        (Purpose::Run(task), true) => Purpose::Run(Task::Touching(task.into())),
        (purpose, _) => purpose,
    }
}

/// An allowance of 0 is none.
fn timed(purpose: Purpose, allowance: &Duration) -> Order {
    let allowance = Some(duration_seconds(allowance)).filter(|seconds| *seconds > 0.0);
    Order { allowance, ..Order::new(Vec::new(), purpose) }
}

fn straight(target: Point, speed: f32) -> Purpose {
    if target.y != 0.0 || target.z != 0.0 {
        Purpose::Refuse("the target must lie on the x axis")
    } else if target.x * f64::from(speed) < 0.0 {
        Purpose::Refuse("the target and the speed must have the same sign")
    } else {
        Purpose::Run(Task::DriveOnHeading { distance: target.x, speed: speed.abs().into() })
    }
}

/// Each action's codes begin with `unknown`, a timeout and a tf error. The other two differ in their order.
fn code(ending: &Ending, unknown: u16, [collision, invalid]: [u16; 2]) -> u16 {
    match ending.code {
        0 => 0,
        ending::TIMED_OUT => unknown + 1,
        ending::NO_TRANSFORM => unknown + 2,
        ending::REFUSED => collision,
        ending::UNUSABLE => invalid,
        _ => unknown,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_goal_that_disables_the_checks_may_touch() {
        let may_touch =
            |goal| matches!(touching(Purpose::Run(Task::Spin(1.0)), goal), Purpose::Run(Task::Touching(_)));
        let goals =
            [true, false].map(|flag| serde_json::json!({"speed": 0.1, "disable_collision_checks": flag}));
        assert_eq!(goals.map(may_touch), [true, false]);
        assert!(!may_touch(serde_json::json!({"speed": 0.1})));
    }
}
