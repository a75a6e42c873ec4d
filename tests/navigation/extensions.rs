//! What a user of the crate adds cannot make the robot unsafe. `examples/` shows the sound uses.

use super::{
    people::{among, walker},
    *,
};
use heat_nav::{
    behavior::{Answer, Behavior, Context, Failure, Input, PlanRequest, Status, Target, Task, World},
    geometry::Twist,
    people::{Forecast, Person, Predictor},
    planner::{CostHook, StateBatch},
    scene::{Frame, ObstacleSource, Scene},
};

/// Plays the scenario with a navigator that `extend` has changed, and returns the navigator's last status too.
fn play_extended(scenario: &Scenario, extend: impl FnOnce(&mut Navigator)) -> (Run, Status) {
    let (mut extend, mut status) = (Some(extend), Status::Idle);
    let run = play_with(scenario, |_, navigator, _| {
        extend.take().into_iter().for_each(|extend| extend(navigator));
        status = navigator.status();
    });
    (run, status)
}

struct Headlong(Twist);

impl Behavior for Headlong {
    fn step(&mut self, _: &World, _: &Context) -> Result<Answer, Failure> {
        Ok(Answer::velocity(self.0, Status::Succeeded))
    }
}

/// A wall across the room at x = 6, until the source breaks at this time.
struct Curtain(f64);

impl ObstacleSource for Curtain {
    fn frame(&self) -> Frame {
        Frame::Map
    }

    fn obstacles(&mut self, now: f64, _: &Pose, points: &mut Vec<Point>) -> anyhow::Result<()> {
        points.extend(
            (0..400)
                .map(|step| Point::new(if now < self.0 { 6.0 } else { f64::NAN }, 0.02 * f64::from(step))),
        );
        Ok(())
    }
}

#[test]
fn the_gate_holds_a_behavior_short_of_an_obstacle_source() {
    let scenario = Scenario { time_limit: 10.0, ..open_room() };
    for (v, end) in [(9.0, 5.6..5.75), (f64::NAN, 0.99..1.01)] {
        let (run, status) = play_extended(&scenario, |navigator| {
            navigator.add_obstacle_source(Curtain(f64::INFINITY));
            navigator.start_behavior(Box::new(Headlong(Twist { v, w: 0.0 })), Frame::Odom);
        });
        assert!(
            end.contains(&run.recording.frames.last().unwrap().state.pose.position.x) && status.is_active()
        );
    }
}

#[test]
fn a_broken_obstacle_source_stops_the_robot_and_is_named() {
    let mut fault = None;
    let scenario = room(&[], [1.0, 4.0, 0.0], [5.0, 4.0, 0.0]);
    let run = play_with(&scenario, |time, navigator, _| {
        if time == 0.0 {
            navigator.add_obstacle_source(Curtain(1.0));
        }
        fault = navigator.obstacle_source_fault().map(String::from);
    });
    assert_eq!(run.metrics.reason, Some(Failure::Missing(Input::ObstacleSource).to_string()));
    assert!(run.metrics.distance < 1.2 && fault.unwrap().contains("NaN"));
}

#[test]
fn an_absurd_request_ends_the_task() {
    struct Astray;
    impl Behavior for Astray {
        fn step(&mut self, _: &World, _: &Context) -> Result<Answer, Failure> {
            Ok(Answer::planned(Status::Driving))
        }

        fn request(&self, world: &World, _: &Context) -> Option<PlanRequest> {
            Some(PlanRequest::new(world, Target::within(0.2, Point::repeat(f64::NAN))))
        }
    }
    let (_, status) =
        play_extended(&open_room(), |navigator| navigator.start_behavior(Box::new(Astray), Frame::Map));
    assert_eq!(status, Status::Failed(Failure::InvalidTask));
}

#[test]
fn absurd_costs_and_forecasts_touch_nothing() {
    struct Absurd(f32);
    impl CostHook for Absurd {
        fn name(&self) -> &'static str {
            "absurd"
        }

        fn score(&self, _: &StateBatch, rates: &mut [f32]) {
            rates.fill(self.0);
        }
    }
    impl Predictor for Absurd {
        fn predict(&self, _: &Person, usual: Forecast, _: &Scene) -> Forecast {
            usual.turning_after(1.0, Point::repeat(self.0.into()))
        }
    }
    let trip = room(&[[5.0, 3.0, 5.2, 5.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    let scenario =
        Scenario { time_limit: 20.0, ..among(trip, vec![walker([8.0, 7.5], [8.0, 0.5], 0.4, 0.0)]) };
    for number in [f32::NAN, f32::INFINITY, -1e30] {
        let (Run { metrics, .. }, _) = play_extended(&scenario, |navigator| {
            navigator.add_cost(Absurd(number));
            navigator.set_predictor(Absurd(number));
        });
        assert!(metrics.least_clearance > 0.0 && metrics.drove_into() == 0, "{number}: {metrics}");
    }
}

#[test]
fn a_round_of_visits_lists_what_it_missed_and_goes_on() {
    let mut scenario = room(&[[5.0, 6.0, 7.0, 8.0]], [1.0, 4.0, 0.0], [8.0, 4.0, 0.0]);
    scenario.config.goal.waypoint_pause = 2.0;
    let (poses, mut missed) =
        (vec![Pose::new(3.0, 4.0, 0.0), Pose::new(6.0, 7.0, 0.0), scenario.goal], Vec::new());
    let run = play_with(&scenario, |time, navigator, _| {
        if time == 0.0 {
            navigator.start(Task::Visit { poses: poses.clone(), first: 0, repeats: 0 }, Frame::Map);
        }
        missed = navigator.missed_waypoints().to_vec();
    });
    assert!(run.metrics.is_clean() && missed == [(1, Failure::GoalOccupied)], "{}, {missed:?}", run.metrics);
    let rests_at_the_first = |frame: &&heat_nav::sim::Frame| {
        frame.state.twist.is_at_rest() && (frame.state.pose.position.x - 3.0).abs() < 0.2
    };
    assert!((80..100).contains(&run.recording.frames.iter().filter(rests_at_the_first).count()));
}
