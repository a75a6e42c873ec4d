//! The actions of Nav2's behavior server. No goal can turn the collision checks off.

use super::result;
use crate::navigator::Task;
use crate::ros::actions::order::{Order, Purpose};
use crate::ros::actions::{ending, ending::Ending, progress::Progress, server::Action};
use crate::ros::convert::{duration_message, duration_seconds};
use r2r::builtin_interfaces::msg::Duration;
use r2r::geometry_msgs::msg::Point;
use r2r::nav2_msgs::action::{AssistedTeleop, BackUp, DriveOnHeading, Spin, Wait};

impl Action for Spin::Action {
    const NAME: &'static str = "spin";

    fn order(goal: Self::Goal) -> Order {
        timed(Purpose::Run(Task::Spin(goal.target_yaw.into())), &goal.time_allowance)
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
    fn order(Self::Goal { target, speed, time_allowance, .. }: Self::Goal) -> Order {
        timed(straight(Point { x: -target.x.abs(), ..target }, -speed.abs()), &time_allowance)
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
        timed(straight(goal.target, goal.speed), &goal.time_allowance)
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
