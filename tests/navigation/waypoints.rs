use super::*;
use heat_nav::sim::{Crowd, Walker};

fn tour(waypoints: &[[f64; 2]]) -> Scenario {
    let mut scenario = room(&[], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    scenario.waypoints = waypoints.iter().copied().map(Point::from).collect();
    scenario
}

#[test]
fn a_tour_that_crosses_itself_and_its_goal_is_driven_once_in_order() {
    let distance = assert_clean(&tour(&[[11.0, 4.0], [6.0, 7.0], [6.0, 1.0], [6.0, 1.0]])).distance;
    // The straight legs add up to 27.7 m, and three corners may each be cut by up to 1 m.
    assert!((24.7..30.0).contains(&distance), "{distance}");
}

#[test]
fn a_waypoint_that_someone_stands_on_is_passed_beside_them() {
    for (report_people, x) in [(false, 6.0), (false, 6.2), (false, 5.7), (true, 6.0), (true, 6.2)] {
        let mut scenario = tour(&[[6.0, 6.0]]);
        let person =
            Walker { path: vec![Point::new(x, 6.0)], speed: 1.0, start: 0.0, repeat: false, radius: 0.2 };
        (scenario.world.crowd, scenario.report_people) = (Crowd::Scripted(vec![person]), report_people);
        let seconds = assert_clean(&scenario).seconds;
        assert!(seconds < 16.0, "{seconds}");
    }
}

#[test]
fn a_waypoint_that_someone_only_paused_on_is_not_passed_wide() {
    let (mut scenario, waypoint) = (tour(&[[4.0, 7.0]]), Point::new(4.0, 7.0));
    let path = vec![waypoint, Point::new(11.0, 7.0)];
    let person = Walker { path, speed: 1.2, start: 0.6, repeat: false, radius: 0.2 };
    (scenario.world.crowd, scenario.report_people) = (Crowd::Scripted(vec![person]), true);
    // Too slow to coast on to a waypoint that it has let go.
    scenario.config.robot.max_speed = 0.4;
    let frames = play(&scenario).recording.frames;
    let nearest =
        frames.iter().map(|frame| (frame.state.pose.position - waypoint).norm()).fold(9.0, f64::min);
    assert!(nearest < scenario.config.goal.waypoint_tolerance + 0.05, "{nearest}");
}
