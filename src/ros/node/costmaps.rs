//! The services by which Nav2's clients clear and read its costmaps. Both stand for the one scene here.

use crate::geometry::Point;
use crate::map::Grid;
use crate::navigator::SceneSnapshot;
use crate::ros::convert::{header, pose_message, time_message};
use crate::ros::desk::{Desk, Pilot, Queue};
use crate::ros::recast::recast;
use anyhow::Result;
use r2r::WrappedServiceTypeSupport;
use r2r::nav2_msgs::msg::{Costmap, CostmapMetaData};
use r2r::nav2_msgs::srv::{
    ClearCostmapAroundRobot, ClearCostmapExceptRegion, ClearEntireCostmap, GetCostmap,
};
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
    Ok(())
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
