use super::*;
use nalgebra::Vector3;
use std::f64::consts::FRAC_PI_2;

fn planar(x: f64, y: f64, yaw: f64) -> Isometry3<f64> {
    Isometry3::new(Vector3::new(x, y, 0.0), Vector3::z() * yaw)
}

fn assert_near(found: Isometry3<f64>, expected: Isometry3<f64>) {
    assert!((found.to_matrix() - expected.to_matrix()).norm() < 1e-9, "{found} is not {expected}");
}

/// A robot that drives and turns between times 10 and 11, with a laser and a camera.
fn robot() -> TfBuffer {
    let mut tf = TfBuffer::default();
    tf.insert("odom", "base", Some(11.0), planar(2.0, 0.0, FRAC_PI_2)).unwrap();
    tf.insert("odom", "base", Some(10.0), planar(0.0, 0.0, 0.0)).unwrap();
    tf.insert("/base", "laser", None, planar(0.5, 0.0, 0.0)).unwrap();
    tf.insert("base", "camera", None, planar(0.0, 1.0, 0.0)).unwrap();
    tf
}

#[test]
fn interpolates_between_samples_that_came_out_of_order() {
    assert_near(robot().lookup("odom", "base", 10.5).unwrap().transform, planar(1.0, 0.0, FRAC_PI_2 / 2.0));
}

#[test]
fn holds_the_nearest_sample_outside_the_past_and_tells_its_age() {
    let late = robot().lookup("odom", "/laser", 99.0).unwrap();
    assert_near(late.transform, planar(2.0, 0.5, FRAC_PI_2));
    assert_eq!(late.known_until, 11.0);
    assert_near(robot().lookup("laser", "odom", 0.0).unwrap().transform, planar(-0.5, 0.0, 0.0));
}

#[test]
fn siblings_do_not_depend_on_links_above_them() {
    let found = robot().lookup("camera", "laser", 99.0).unwrap();
    assert_near(found.transform, planar(0.5, -1.0, 0.0));
    assert_eq!(found.known_until, f64::INFINITY);
}

#[test]
fn a_missing_link_names_both_frames() {
    assert_eq!(
        robot().lookup("map", "base", 10.0).unwrap_err().to_string(),
        "no transform from 'base' to 'map'"
    );
}

#[test]
fn a_loop_is_an_error() {
    let mut tf = robot();
    assert_eq!(tf.insert("base", "base", None, planar(0.0, 0.0, 0.0)), Err(TfError::Loop("base".into())));
    tf.insert("laser", "odom", None, planar(0.0, 0.0, 0.0)).unwrap();
    assert_eq!(tf.lookup("odom", "base", 10.0).unwrap_err(), TfError::Loop("odom".into()));
}

#[test]
fn a_stamp_that_jumps_back_starts_the_link_again() {
    let mut tf = robot();
    tf.insert("odom", "base", Some(1.0), planar(7.0, 0.0, 0.0)).unwrap();
    assert_near(tf.lookup("odom", "base", f64::INFINITY).unwrap().transform, planar(7.0, 0.0, 0.0));
}

#[test]
fn forgetting_motion_keeps_static_links() {
    let mut tf = robot();
    tf.forget_motion();
    assert!(tf.lookup("odom", "base", 10.0).is_err());
    assert!(tf.lookup("base", "laser", 10.0).is_ok());
}

#[test]
fn frames_are_bounded() {
    let mut tf = TfBuffer::default();
    let stored =
        (0..2 * MAX_FRAMES).filter(|i| tf.insert("a", &i.to_string(), None, planar(0.0, 0.0, 0.0)).is_ok());
    assert_eq!(stored.count(), MAX_FRAMES);
}
