//! Keepout zones and speed limits.

use super::*;
use heat_nav::map::SpeedScale;

/// A coarse mask, on a lattice of its own, with `value` in the box `[left, bottom, right, top]`.
fn mask([left, bottom, right, top]: [f64; 4], value: i8) -> Arc<OccupancyGrid> {
    let lattice = Lattice { origin: Pose::new(-1.0, -1.0, 0.0), resolution: 0.25, width: 48, height: 40 };
    let is_inside = |point: Point| (left..right).contains(&point.x) && (bottom..top).contains(&point.y);
    let cells = (0..lattice.cell_count()).map(|cell| value * i8::from(is_inside(lattice.centre(cell))));
    Arc::new(OccupancyGrid { lattice, cells: cells.collect() })
}

fn with_keepout(scenario: &Scenario, zone: [f64; 4]) -> Run {
    play_with(scenario, |time, navigator, _| {
        if time == 0.0 {
            navigator.set_keepout_mask(mask(zone, 100)).unwrap();
        }
    })
}

#[test]
fn a_keepout_zone_is_driven_round_and_a_goal_in_it_refused() {
    let run = with_keepout(&room(&[], [1.0, 2.0, 0.0], [11.0, 2.0, 0.0]), [4.0, 0.0, 8.0, 6.0]);
    let mut places = run.recording.frames.iter().map(|frame| frame.state.pose.position);
    assert!(run.metrics.is_clean() && places.all(|place| !(4.0..8.0).contains(&place.x) || place.y > 6.25));
    let refused = with_keepout(&room(&[], [1.0, 2.0, 0.0], [6.0, 2.0, 0.0]), [4.0, 0.0, 8.0, 6.0]).metrics;
    assert!(refused.reason.unwrap().contains("goal is in an obstacle") && refused.distance == 0.0);
}

#[test]
fn a_robot_in_a_keepout_zone_creeps_out_only_if_it_may() {
    let mut scenario = room(&[], [4.75, 4.0, 3.0], [10.0, 4.0, 0.0]);
    let kept = with_keepout(&scenario, [4.0, 2.0, 8.0, 6.0]).metrics;
    assert!(kept.reason.unwrap().contains("keepout") && kept.distance == 0.0);
    scenario.config.safety.leave_keepout = true;
    let run = with_keepout(&scenario, [4.0, 2.0, 8.0, 6.0]);
    let mut inside = run.recording.frames.iter().map(|frame| frame.state).filter(|state| {
        (4.0..8.0).contains(&state.pose.position.x) && (2.0..6.0).contains(&state.pose.position.y)
    });
    assert!(run.metrics.is_clean(), "{}", run.metrics);
    assert!(inside.all(|state| state.twist.v < 0.2 && state.pose.position.x < 5.0));
}

#[test]
fn a_speed_zone_and_a_speed_limit_are_kept_to_and_then_left() {
    let scale = SpeedScale { base: 100.0, multiplier: -1.0, is_percentage: true };
    let run = play_with(&room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]), |time, navigator, _| {
        navigator.set_speed_limit((time < 3.0).then_some(0.12)).unwrap();
        if time == 0.0 {
            navigator.set_speed_mask(mask([5.0, 0.0, 7.0, 8.0], 70), scale).unwrap();
        }
    });
    let top_speed = |from: f64, to: f64| {
        let states = run.recording.frames.iter().map(|frame| frame.state);
        states
            .filter(|state| (from..to).contains(&state.pose.position.x))
            .map(|state| state.twist.v)
            .fold(0.0, f64::max)
    };
    assert!(run.metrics.is_clean(), "{}", run.metrics);
    assert!((0.1..=0.12).contains(&top_speed(0.0, 1.25)) && (0.27..0.32).contains(&top_speed(5.05, 6.95)));
    assert!(top_speed(2.0, 4.0) > 0.95 && top_speed(8.0, 10.0) > 0.95);
}

#[test]
fn a_blocked_robot_does_not_back_off_into_a_keepout_zone() {
    let mut scenario =
        room(&[[0.0, 0.0, 12.0, 3.6], [0.0, 4.4, 12.0, 8.0]], [4.4, 4.0, 0.0], [9.0, 4.0, 0.0]);
    scenario.world.posts.push(post(5.0, 4.0, 0.25));
    let Run { metrics, recording, .. } = with_keepout(&scenario, [0.0, 0.0, 4.0, 8.0]);
    let furthest_back = recording.frames.iter().map(|frame| frame.state.pose.position.x).fold(9.0, f64::min);
    assert!(metrics.reason.is_some() && (4.25..4.39).contains(&furthest_back), "{furthest_back}: {metrics}");
}

#[test]
fn plans_that_come_seconds_late_are_not_chased_through_a_keepout_zone() {
    let scenario = room(&[], [3.0, 2.0, 0.0], [9.0, 2.0, 0.0]);
    for delay in [1.0, 2.0, 3.0] {
        let run = play_with(&scenario, |time, navigator, faults| {
            faults.plan_delay = delay;
            if time == 0.0 {
                navigator.set_keepout_mask(mask([4.0, 0.0, 8.0, 4.0], 100)).unwrap();
            }
        });
        let gap = |place: Point| {
            ((place - Point::new(6.0, 2.0)).abs().add_scalar(-2.0)).sup(&Point::zeros()).norm()
        };
        let least =
            run.recording.frames.iter().map(|frame| gap(frame.state.pose.position)).fold(9.0, f64::min);
        assert!(run.metrics.is_clean() && least > 0.25, "{delay} s late, {least} m off: {}", run.metrics);
    }
}
