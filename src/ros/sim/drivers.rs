//! What a real robot's drivers, localisation and map server would put on the graph.

use crate::config::Frames;
use crate::geometry::Twist;
use crate::ros::convert::{self, header, spatial};
use crate::ros::topic::{Inbox, LATCHED, NEWEST, Outbox, RELIABLE};
use crate::sim::{Scenario, Simulator};
use anyhow::Result;
use nalgebra::Isometry3;
use r2r::geometry_msgs::msg::{self as geometry, TransformStamped};
use r2r::heat_nav::msg::TrackedPeople;
use r2r::nav_msgs::msg::Odometry;
use r2r::sensor_msgs::msg::LaserScan;
use r2r::tf2_msgs::msg::TFMessage;

const LASER_FRAME: &str = "laser";

enum Commands {
    Plain(Inbox<geometry::Twist>),
    Stamped(Inbox<geometry::TwistStamped>),
}

/// The simulated robot's topics.
pub(super) struct Drivers {
    frames: Frames,
    commands: Commands,
    scan: Outbox<LaserScan>,
    odom: Outbox<Odometry>,
    tf: Outbox<TFMessage>,
    people: Option<Outbox<TrackedPeople>>,
}

impl Drivers {
    /// Advertises the topics, and sends what never changes: the map and the laser's `mount`.
    pub(super) fn new(node: &mut r2r::Node, scenario: &Scenario, mount: &Isometry3<f64>) -> Result<Self> {
        let frames = scenario.config.frames.clone();
        // The node keeps its publishers, so these two go on serving late subscribers.
        let transforms = vec![link(&frames.base, LASER_FRAME, 0.0, mount)];
        Outbox::new(node, "tf_static", LATCHED)?.send(&TFMessage { transforms });
        if let Some(map) = scenario.world.map() {
            Outbox::new(node, "map", LATCHED)?
                .send(&convert::grid_message(header(&frames.map, 0.0), map.clone()));
        }
        Ok(Self {
            frames,
            commands: if scenario.config.enable_stamped_cmd_vel {
                Commands::Stamped(Inbox::new(node, "cmd_vel", NEWEST)?)
            } else {
                Commands::Plain(Inbox::new(node, "cmd_vel", NEWEST)?)
            },
            scan: Outbox::new(node, "scan", RELIABLE)?,
            odom: Outbox::new(node, "odom", RELIABLE)?,
            tf: Outbox::new(node, "tf", RELIABLE)?,
            people: scenario
                .report_people
                .then(|| Outbox::new(node, "tracked_people", RELIABLE))
                .transpose()?,
        })
    }

    pub(super) fn take_command(&mut self) -> Option<Twist> {
        match &mut self.commands {
            Commands::Plain(topic) => topic.take(),
            Commands::Stamped(topic) => topic.take().map(|message| message.twist),
        }
        .map(|message| convert::twist(&message))
    }

    pub(super) fn send_motion(&self, simulator: &Simulator, stamp: f64) {
        let (Frames { map, odom, base, .. }, state) = (&self.frames, simulator.odometry());
        let located = link(map, odom, stamp, &spatial(&simulator.odom_in_map()));
        self.tf
            .send(&TFMessage { transforms: vec![located, link(odom, base, stamp, &spatial(&state.pose))] });
        let mut message =
            Odometry { header: header(odom, stamp), child_frame_id: base.clone(), ..Default::default() };
        message.pose.pose = convert::pose_message(&state.pose);
        message.twist.twist = convert::twist_message(state.twist);
        self.odom.send(&message);
    }

    pub(super) fn send_sight(&self, simulator: &mut Simulator, stamp: f64) {
        if let Some(topic) = &self.people {
            // A tracker on the robot shares the localiser's error.
            let error = simulator.odom_in_map().compose(&simulator.true_odom_in_map().inverse());
            let people = simulator.tracked_people();
            let people =
                people.iter().map(|person| convert::person_message(&person.transformed(&error))).collect();
            topic.send(&TrackedPeople { header: header(&self.frames.map, stamp), people });
        }
        let (scan, laser) = (simulator.scan(), simulator.laser());
        let header = header(LASER_FRAME, (stamp + scan.stamp - simulator.time()).max(0.0));
        let (time_increment, scan_time) = (laser.time_increment() as f32, laser.rate.recip() as f32);
        self.scan.send(&LaserScan { time_increment, scan_time, ..convert::scan_message(header, &scan) });
    }
}

fn link(parent: &str, child: &str, stamp: f64, transform: &Isometry3<f64>) -> TransformStamped {
    let transform = convert::transform_message(transform);
    TransformStamped { header: header(parent, stamp), child_frame_id: child.into(), transform }
}
