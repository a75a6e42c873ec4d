//! The navigator's inputs.

use super::Navigator;
use crate::{
    behavior::{Discontinuity, Input},
    geometry::{Point, Pose, State, Twist, wrap_angle},
    map::{Cloud, OccupancyGrid, Range, Scan, SpeedScale},
    navigator::inputs::Inputs,
    people::Person,
};
use anyhow::{Result, ensure};
use std::sync::Arc;

/// A larger correction of the localisation, or step of the odometry beyond all driving, is a jump, m.
const JUMP_DISTANCE: f64 = 0.5;
/// The same bound for the heading, rad.
pub(in crate::navigator) const JUMP_ANGLE: f64 = 0.3;
/// An obstacle point that was seen this shortly before the newest stamp is in view, s.
const IN_VIEW: f64 = 0.25;

impl Navigator {
    /// Takes a map, in the map frame. After an error from this or any other input, the last good one stays.
    pub fn set_map(&mut self, map: Arc<OccupancyGrid>) -> Result<()> {
        map.validate()?;
        // A map server may send the same map again and again.
        if self.inputs.map.as_ref().is_none_or(|old| old.lattice != map.lattice) {
            self.inputs.scene.alignment = Default::default();
        }
        self.inputs.map = Some(map);
        self.inputs.configure(&self.config);
        Ok(())
    }

    /// Takes the odometry frame's pose in the map frame.
    pub fn set_localisation(&mut self, stamp: f64, odom_in_map: Pose) -> Result<()> {
        ensure!(
            stamp.is_finite() && odom_in_map.is_plausible(),
            "the localisation holds a NaN or absurd value"
        );
        let Inputs { localisation, odometry, scene, .. } = &mut self.inputs;
        let robot = localisation.stamp.and(odometry.latest());
        localisation.set(stamp, odom_in_map, &robot.unwrap_or_default().1.pose);
        let odom_in_map = localisation.odom_in_map();
        let last = std::mem::replace(&mut scene.odom_in_map, odom_in_map);
        // What the route learnt from the laser now lies in the wrong place, and the goal is at another distance.
        if robot
            .is_some_and(|(_, robot)| is_jump(&last.compose(&robot.pose), &odom_in_map.compose(&robot.pose)))
        {
            self.inputs.localisation.forget_fit();
            self.suffer(Discontinuity::LocalisationJump);
        }
        Ok(())
    }

    /// Takes the robot's measured state.
    pub fn set_odometry(&mut self, stamp: f64, state: State) -> Result<()> {
        Inputs::check_sanity(stamp, &state)?;
        // A base that has reset its odometry has moved the frame that everything is kept in.
        let last = self.last_odometry.replace((stamp, state));
        if let Some(last) = last {
            let (moved, was_frozen) =
                (last.1.pose.compose(&state.pose.inverse()), self.inputs.monitor.may_be_frozen());
            if self.is_reset(last, (stamp, state)) {
                // Odometry that thaws leaps to where the robot is, so its frame has stayed.
                if !was_frozen {
                    self.inputs.localisation.bridge_reset(&state.pose);
                }
                self.forget_the_past(&moved, Some(stamp));
                self.suffer(Discontinuity::OdometryReset);
            } else if was_frozen && self.inputs.monitor.fault().is_some() {
                // The scans have counted this motion already.
                self.inputs.perception.drift = self.inputs.perception.drift.compose(&moved);
            }
        }
        self.inputs.set_odometry(stamp, state, &self.config);
        Ok(())
    }

    /// Whether the robot cannot have driven from one stamped state to the next. Without odometry, it soon stops.
    fn is_reset(&self, (then, from): (f64, State), (now, to): (f64, State)) -> bool {
        let (limits, timeout) = (self.config.robot.limits(), self.config.safety.odom_timeout);
        let span =
            (now - then).abs().min(timeout + limits.braking_time(from.twist) + self.config.robot.latency);
        let speed =
            (from.twist.v.abs() + limits.max_acceleration * span).min(limits.max_speed).max(to.twist.v.abs());
        let turn_rate = limits.max_turn_rate.max(to.twist.w.abs());
        (to.pose.position - from.pose.position).norm() > JUMP_DISTANCE + speed * span
            || wrap_angle(to.pose.yaw - from.pose.yaw).abs() > JUMP_ANGLE + turn_rate * span
    }

    /// Takes a scan whose beams were all measured at once.
    pub fn add_scan(&mut self, scan: &Scan) -> Result<()> {
        self.add_timed_scan(scan, 0.0)
    }

    /// Takes a scan whose beams were measured `time_increment` seconds apart.
    pub fn add_timed_scan(&mut self, scan: &Scan, time_increment: f64) -> Result<()> {
        self.inputs.add_scan(scan, time_increment, &self.footprint, &self.config)?;
        self.schedule.scan_is_new = true;
        Ok(())
    }

    /// Takes a point cloud.
    pub fn add_cloud(&mut self, cloud: &Cloud) -> Result<()> {
        self.inputs.add_cloud(cloud, &self.footprint, &self.config)?;
        self.schedule.scan_is_new = true;
        Ok(())
    }

    /// Takes the reading of a sonar or an infrared sensor.
    pub fn add_range(&mut self, range: &Range) -> Result<()> {
        self.inputs.add_range(range, &self.footprint, &self.config)
    }

    /// Takes the operator's command for [`Task::AssistedTeleop`](crate::navigator::Task). It holds for half a second.
    pub fn set_joystick(&mut self, now: f64, command: Twist) -> Result<()> {
        ensure!(command.v.is_finite() && command.w.is_finite(), "the command is not finite");
        self.inputs.joystick = Some((now, command));
        Ok(())
    }

    /// Forgets the obstacles at the places that `is_cleared` picks, and what the route has learnt of shut doors.
    ///
    /// What a sensor sees now stays, or the robot would drive blind until the next scan.
    pub fn clear_obstacles(&mut self, is_cleared: impl Fn(Point) -> bool) {
        let stamps = [Input::Scan, Input::Cloud].into_iter().filter_map(|input| self.inputs.stamp(input));
        self.inputs.forget_obstacles(stamps.fold(f64::INFINITY, f64::min) - IN_VIEW, is_cleared);
        // A cycle starts its route afresh when it is given other parameters.
        self.fitted = Arc::new((*self.fitted).clone());
        self.start_segment();
    }

    /// Takes an outside tracker's people, in place of its last report. Those with absurd values are left out.
    ///
    /// Of more than [`Person::MAX_REPORTED`], the nearest are kept.
    pub fn set_people(&mut self, stamp: f64, people: &[Person]) -> Result<()> {
        let robot = self.state().unwrap_or_default().pose.position;
        self.inputs.report.replace(stamp, people, robot)
    }

    /// Takes a sighting, in the odometry frame, of whom a camera or a tag has found. They have the id [`Person::BEACON_ID`].
    pub fn set_beacon(&mut self, stamp: f64, place: Point) -> Result<()> {
        self.inputs.report.sight_beacon(stamp, place, self.config.people.timeout)
    }

    /// Takes a collision monitor's word that it stops the robot, or no longer does. A task does not wait for it without end.
    pub fn set_stopped_by_monitor(&mut self, is_stopped: bool) {
        self.inputs.monitor.is_in_stop_zone = is_stopped;
    }

    /// Takes a mask, in the map frame, whose occupied cells the robot keeps out of.
    pub fn set_keepout_mask(&mut self, mask: Arc<OccupancyGrid>) -> Result<()> {
        mask.validate()?;
        if self.inputs.scene.masks.keepout.replace(mask.clone()).is_none_or(|old| !Arc::ptr_eq(&old, &mask)) {
            self.schedule.restart();
        }
        Ok(())
    }

    /// Takes a mask, in the map frame, whose cells limit the speed.
    pub fn set_speed_mask(&mut self, mask: Arc<OccupancyGrid>, scale: SpeedScale) -> Result<()> {
        mask.validate()?;
        ensure!(
            scale.base.is_finite() && scale.multiplier.is_finite(),
            "the speed mask's scale is not finite"
        );
        self.inputs.scene.masks.speed = Some((mask, scale));
        Ok(())
    }

    /// Limits the speed everywhere, in m/s, until it is set to `None`.
    pub fn set_speed_limit(&mut self, limit: Option<f64>) -> Result<()> {
        ensure!(limit.is_none_or(|limit| limit > 0.0), "a speed limit must be above 0");
        if std::mem::replace(&mut self.inputs.speed_limit, limit) != limit {
            self.schedule.restart();
        }
        Ok(())
    }
}

fn is_jump(from: &Pose, to: &Pose) -> bool {
    (to.position - from.position).norm() > JUMP_DISTANCE || wrap_angle(to.yaw - from.yaw).abs() > JUMP_ANGLE
}
