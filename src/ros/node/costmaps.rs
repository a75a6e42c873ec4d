//! The services by which Nav2's clients clear and read its costmaps, and check a path. Both stand for the one scene here.

use crate::geometry::{Point, Pose};
use crate::map::Grid;
use crate::navigator::{Frame, SceneSnapshot};
use crate::ros::actions::usual_frame;
use crate::ros::convert::{self, header, pose_message, time_message};
use crate::ros::desk::{Desk, Pilot, Queue};
use crate::ros::recast::recast;
use anyhow::Result;
use r2r::WrappedServiceTypeSupport;
use r2r::nav2_msgs::msg::{Costmap, CostmapMetaData};
use r2r::nav2_msgs::srv::{
    ClearCostmapAroundRobot, ClearCostmapExceptRegion, ClearEntireCostmap, GetCostmap, IsPathValid,
};
use r2r::{geometry_msgs::msg::PoseStamped, nav_msgs::msg::Path};
use serde::{Serialize, de::DeserializeOwned};

type Draw = fn(&SceneSnapshot) -> Grid<u8>;

/// The middle of a square, its side, and whether its inside is meant.
type Square = (Point, f64, bool);

pub(super) fn serve(desk: &mut Desk) -> Result<()> {
    serve_clearing::<ClearEntireCostmap::Service>(desk, "entirely", None, |_, _| {
        Some((Point::zeros(), f64::INFINITY, true))
    })?;
    serve_clearing::<ClearCostmapAroundRobot::Service>(
        desk,
        "around",
        Some("around_robot"),
        |asked, pilot| Some((robot(pilot), asked.reset_distance.into(), true)),
    )?;
    serve_clearing::<ClearCostmapExceptRegion::Service>(
        desk,
        "except",
        Some("except_region"),
        |asked, pilot| Some((robot(pilot), asked.reset_distance.into(), false)),
    )?;
    #[cfg(has_clear_around_pose)]
    serve_clearing::<r2r::nav2_msgs::srv::ClearCostmapAroundPose::Service>(
        desk,
        "around_pose",
        Some("around_pose"),
        |asked, pilot| Some((pilot.frames.in_odom(&asked.pose).ok()?, asked.reset_distance, true)),
    )?;
    let costmaps: [(_, Draw); 2] =
        [("global", SceneSnapshot::global_costmap), ("local", SceneSnapshot::local_costmap)];
    for (kind, draw) in costmaps {
        desk.serve::<GetCostmap::Service, _>(
            &format!("{kind}_costmap/get_costmap"),
            move |_, queue| async move {
                let map =
                    from_snapshot(queue, move |now, scene| message(scene.frame_name(), now, draw(scene)))
                        .await;
                GetCostmap::Response { map: map.unwrap_or_default() }
            },
        )?;
    }
    desk.serve::<IsPathValid::Service, _>("is_path_valid", |asked, queue| async move {
        let (path, placed) = (asked.path, queue.clone());
        let poses = placed.call(move |pilot| place(&path, &pilot)).await;
        let check = move |_, scene: &SceneSnapshot| {
            let places = poses?.into_iter().map(|(pose, frame)| Some(scene.adopt(pose, frame)?.position));
            let places = places.collect::<Option<Vec<_>>>().filter(|places| !places.is_empty())?;
            Some(Vec::from_iter(scene.blocked(&places).map(|index| index as i32)))
        };
        let blocked = from_snapshot(queue, check).await.flatten();
        let (is_valid, invalid_pose_indices) =
            (blocked.as_ref().is_some_and(Vec::is_empty), blocked.unwrap_or_default());
        #[allow(clippy::needless_update, reason = "later distributions have more fields")]
        IsPathValid::Response { is_valid, invalid_pose_indices, ..Default::default() }
    })?;
    #[cfg(has_get_cost)]
    for (kind, frame) in [("global", None), ("local", Some(Frame::Odom))] {
        use r2r::nav2_msgs::srv::GetCost;
        desk.serve::<GetCost::Service, _>(
            &format!("{kind}_costmap/get_cost_{kind}_costmap"),
            move |asked, queue| async move {
                let pose = Some(Pose::new(asked.x.into(), asked.y.into(), asked.theta.into()))
                    .filter(Pose::is_plausible);
                let look = move |_, scene: &SceneSnapshot| {
                    let pose = scene.adopt(pose?, frame.unwrap_or(scene.frame()))?;
                    Some(if asked.use_footprint {
                        scene.footprint_cost(&pose)
                    } else {
                        scene.cost_at(pose.position)
                    })
                };
                // Nav2 answers so for a place that its costmap does not hold.
                GetCost::Response { cost: from_snapshot(queue, look).await.flatten().map_or(-1.0, f32::from) }
            },
        )?;
    }
    Ok(())
}

/// The poses of a `path`, each in the map's frame or the odometry's; `None` if tf cannot place it.
fn place(path: &Path, pilot: &Pilot) -> Option<Vec<(Pose, Frame)>> {
    let header = path
        .poses
        .first()
        .map(|pose| &pose.header)
        .filter(|_| path.header.frame_id.is_empty())
        .unwrap_or(&path.header);
    let mut origin = PoseStamped::default();
    origin.header.frame_id.clone_from(&header.frame_id);
    let (origin, frame) = pilot.frames.goal(&origin, usual_frame(pilot.navigator.config())).ok()?;
    let poses = path.poses.iter().map(|pose| origin.compose(&convert::pose(&pose.pose)));
    poses.map(|pose| pose.is_plausible().then_some((pose, frame))).collect()
}

/// Lets `work` read a copy of the scene on another thread, since a large map takes seconds.
async fn from_snapshot<T: Send + 'static>(
    queue: Queue,
    work: impl FnOnce(f64, &SceneSnapshot) -> T + Send + 'static,
) -> Option<T> {
    let (now, snapshot) =
        queue.call(|pilot| Some((pilot.now, pilot.navigator.snapshot(pilot.now).ok()?))).await?;
    tokio::task::spawn_blocking(move || work(now, &snapshot)).await.ok()
}

fn robot(pilot: &Pilot) -> Point {
    pilot.navigator.state().unwrap_or_default().pose.position
}

/// Serves the names that Nav2's two costmaps use, and the other that `nav2_simple_commander` asks for.
///
/// As in Nav2, the distance that a client gives is the side of the `square`.
fn serve_clearing<S>(
    desk: &mut Desk,
    part: &str,
    alias: Option<&str>,
    square: fn(S::Request, &Pilot) -> Option<Square>,
) -> Result<()>
where
    S: WrappedServiceTypeSupport<Request: Send, Response: Send + Serialize + DeserializeOwned> + 'static,
{
    /// The response has an empty message up to Kilted, and then this.
    #[derive(Serialize)]
    struct Cleared {
        success: bool,
    }
    let names = ["global", "local"].map(|kind| format!("{kind}_costmap/clear_{part}_{kind}_costmap"));
    let alias = alias.map(|alias| format!("local_costmap/clear_costmap_{alias}"));
    names.iter().chain(&alias).try_for_each(|name| {
        desk.relay::<S>(name, move |asked, pilot| {
            let square = square(asked, &pilot);
            if let Some((centre, side, is_inside)) = square {
                pilot.navigator.clear_obstacles(|place| ((place - centre).amax() <= side / 2.0) == is_inside);
            }
            recast(Cleared { success: square.is_some() }).unwrap_or_default()
        })
    })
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
