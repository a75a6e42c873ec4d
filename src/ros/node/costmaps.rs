//! The services by which Nav2's clients clear and read its costmaps. Both stand for the one set of marks here.

use super::frames::Frames;
use crate::geometry::Point;
use crate::map::Grid;
use crate::navigator::{Navigator, SceneSnapshot};
use crate::ros::convert::{header, pose_message, time_message};
use crate::ros::recast::recast;
use crate::ros::service::{Service, respond};
use anyhow::Result;
use r2r::WrappedServiceTypeSupport;
use r2r::nav2_msgs::msg::{Costmap, CostmapMetaData};
#[cfg(has_clear_around_pose)]
use r2r::nav2_msgs::srv::ClearCostmapAroundPose;
use r2r::nav2_msgs::srv::{
    ClearCostmapAroundRobot, ClearCostmapExceptRegion, ClearEntireCostmap, GetCostmap,
};
use serde::{Serialize, de::DeserializeOwned};
use std::thread::JoinHandle;

type Draw = fn(&SceneSnapshot) -> Grid<u8>;

pub(super) struct Costmaps {
    entirely: Vec<Service<ClearEntireCostmap::Service>>,
    around_robot: Vec<Service<ClearCostmapAroundRobot::Service>>,
    except_region: Vec<Service<ClearCostmapExceptRegion::Service>>,
    #[cfg(has_clear_around_pose)]
    around_pose: Vec<Service<ClearCostmapAroundPose::Service>>,
    readers: [(Service<GetCostmap::Service>, Draw); 2],
    /// Draws one costmap at a time, since a large one takes seconds.
    thread: Option<JoinHandle<()>>,
}

impl Costmaps {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self {
            entirely: serve(node, "entirely", None)?,
            around_robot: serve(node, "around", Some("around_robot"))?,
            except_region: serve(node, "except", Some("except_region"))?,
            #[cfg(has_clear_around_pose)]
            around_pose: serve(node, "around_pose", Some("around_pose"))?,
            readers: [
                (Service::new(node, "global_costmap/get_costmap")?, SceneSnapshot::global_costmap),
                (Service::new(node, "local_costmap/get_costmap")?, SceneSnapshot::local_costmap),
            ],
            thread: None,
        })
    }

    #[cfg_attr(not(has_clear_around_pose), expect(unused_variables, reason = "only a pose needs the frames"))]
    pub(super) fn serve(&mut self, now: f64, frames: &Frames, navigator: &mut Navigator) {
        let robot = navigator.state().unwrap_or_default().pose.position;
        for service in &mut self.entirely {
            service.answer(|_| cleared(navigator, |_| true));
        }
        for service in &mut self.around_robot {
            service.answer(|asked| cleared(navigator, in_square(robot, asked.reset_distance.into(), true)));
        }
        for service in &mut self.except_region {
            service.answer(|asked| cleared(navigator, in_square(robot, asked.reset_distance.into(), false)));
        }
        #[cfg(has_clear_around_pose)]
        for service in &mut self.around_pose {
            service.answer(|asked| match frames.in_odom(&asked.pose) {
                Ok(centre) => cleared(navigator, in_square(centre, asked.reset_distance, true)),
                Err(_) => Default::default(),
            });
        }

        self.thread.take_if(|thread| thread.is_finished());
        for (service, draw) in &mut self.readers {
            let Some(request) = self.thread.is_none().then(|| service.take()).flatten() else { continue };
            let (draw, snapshot) = (*draw, navigator.snapshot(now).ok());
            let answer = move || {
                let map = snapshot
                    .map(|snapshot| message(snapshot.frame_name(), now, draw(&snapshot)))
                    .unwrap_or_default();
                respond(request, GetCostmap::Response { map });
            };
            self.thread = std::thread::Builder::new().name("costmap".into()).spawn(answer).ok();
        }
    }
}

impl Drop for Costmaps {
    fn drop(&mut self) {
        self.thread.take().map(JoinHandle::join);
    }
}

/// Picks what is inside a square, or what is outside. As in Nav2, the distance that a client gives is its side.
fn in_square(centre: Point, side: f64, is_inside: bool) -> impl Fn(Point) -> bool {
    move |place| ((place - centre).amax() <= side / 2.0) == is_inside
}

/// Under the names that Nav2's two costmaps use, and the other that `nav2_simple_commander` asks for.
fn serve<S: WrappedServiceTypeSupport + 'static>(
    node: &mut r2r::Node,
    part: &str,
    alias: Option<&str>,
) -> Result<Vec<Service<S>>> {
    let names = ["global", "local"].map(|kind| format!("{kind}_costmap/clear_{part}_{kind}_costmap"));
    let alias = alias.map(|alias| format!("local_costmap/clear_costmap_{alias}"));
    names.iter().chain(&alias).map(|name| Service::new(node, name)).collect()
}

/// The response has an empty message up to Kilted, and then a flag.
fn cleared<R: Serialize + DeserializeOwned + Default>(
    navigator: &mut Navigator,
    is_cleared: impl Fn(Point) -> bool,
) -> R {
    #[derive(Serialize)]
    struct Cleared {
        success: bool,
    }
    navigator.clear_obstacles(is_cleared);
    recast(Cleared { success: true }).unwrap_or_default()
}

pub(super) fn message(frame: &str, now: f64, Grid { lattice, cells }: Grid<u8>) -> Costmap {
    let metadata = CostmapMetaData {
        map_load_time: time_message(now),
        update_time: time_message(now),
        layer: "master".into(),
        resolution: lattice.resolution as f32,
        size_x: lattice.width as u32,
        size_y: lattice.height as u32,
        origin: pose_message(&lattice.origin),
    };
    Costmap { header: header(frame, now), metadata, data: cells }
}
