//! PNG pictures of a plan and of a run.

use super::{
    canvas::{Canvas, SIDE},
    layer::{Rgba, field_layer, map_layer, ramp},
    sections::{LEVELS, rings},
};
use crate::{
    geometry::{Disc, Footprint, Point, Pose},
    map::OccupancyGrid,
    people::{Forecast, Person},
    sim::{Extras, Frame, Metrics, Outcome, PlanView, Recording, Scenario},
};
use anyhow::Result;
use std::collections::BTreeMap;

const POST: Rgba = [130, 90, 50, 255];
const GOAL: Rgba = [20, 150, 80, 255];
const TREE: Rgba = [50, 90, 170, 110];
const PATH: Rgba = [215, 40, 120, 255];
const PERSON: Rgba = [130, 80, 200, 170];
const TRAIL: Rgba = [130, 80, 200, 80];
const TRACK: Rgba = [0, 130, 130, 255];
const FOOTPRINT: Rgba = [40, 50, 70, 110];
const CONTACT: Rgba = [230, 30, 30, 220];
/// From standing to top speed.
const SPEEDS: [Rgba; 3] = [[220, 50, 40, 255], [240, 180, 30, 255], [20, 110, 220, 255]];
/// People's trails go back this many seconds from the moment shown.
const TRAIL_SECONDS: f64 = 4.0;

/// A whole map with a plan's field, tree and path, as PNG.
pub fn draw_plan(map: &OccupancyGrid, plan: &PlanView, goal: Point) -> Result<Vec<u8>> {
    let (origin, size) = (map.lattice.origin, map.lattice.size());
    let corners = [Point::zeros(), Point::new(size.x, 0.0), size, Point::new(0.0, size.y)];
    let mut canvas = Canvas::showing(corners.into_iter().map(origin.transformer()), 0.0)?;
    draw_ground(&mut canvas, Some(map), Some(plan));
    canvas.disc(Disc { centre: goal, radius: size.max() / 120.0 }, GOAL);
    canvas.png()
}

/// A run as PNG: the robot's trace coloured by speed, with its outline each second.
///
/// People and the plan are shown at the first contact, or else where the run failed, or else halfway.
pub fn draw_run(scenario: &Scenario, recording: &Recording, metrics: &Metrics) -> Result<Vec<u8>> {
    draw_run_with(scenario, recording, metrics, &Extras::default())
}

/// The same, with the doors, wide movers and other robots of that moment.
pub(crate) fn draw_run_with(
    scenario: &Scenario,
    recording: &Recording,
    metrics: &Metrics,
    extras: &Extras,
) -> Result<Vec<u8>> {
    let Recording { frames, plans, sightings } = recording;
    let (footprint, places) = (scenario.config.robot.outline(), frames.iter().map(|frame| frame.state.pose));
    let places = places.chain([scenario.start, scenario.goal]).map(|pose| pose.position);
    let mut canvas = Canvas::showing(places, 3.0)?;
    let uneventful =
        if metrics.outcome == Outcome::Reached { metrics.seconds / 2.0 } else { metrics.seconds };
    let moment = metrics.touches.first().map_or(uneventful, |touch| touch.time);
    let plan = plans.iter().rfind(|plan| plan.time <= moment && plan.field.is_some());
    draw_ground(&mut canvas, scenario.world.map(), plan);
    scenario.world.posts.iter().for_each(|post| canvas.disc(*post, POST));
    for outline in
        extras.bodies.iter().rfind(|(time, _)| *time <= moment).into_iter().flat_map(|(_, all)| all)
    {
        canvas.line(outline.iter().chain(outline.first()).copied(), POST, 3.0);
    }
    scenario.waypoints.iter().for_each(|centre| canvas.disc(Disc { centre: *centre, radius: 0.08 }, GOAL));
    match scenario.follow {
        Some(followed) => {
            let leader =
                frames.iter().flat_map(|frame| &frame.people).filter(|person| person.id == followed.id());
            canvas.line(leader.map(|person| person.body.centre), GOAL, 2.0);
        }
        None => canvas.disc(Disc { centre: scenario.goal.position, radius: 0.15 }, GOAL),
    }
    draw_trace(&mut canvas, frames, &footprint, scenario.config.robot.max_speed);
    let so_far = &frames[..frames.partition_point(|frame| frame.time <= moment)];
    draw_people(&mut canvas, so_far, moment, metrics.touches.first().map(|touch| touch.person));
    if let Some(sighting) = sightings.iter().rfind(|sighting| sighting.time <= moment) {
        sighting.tracks.iter().for_each(|track| draw_track(&mut canvas, track));
    }
    if let Some(frame) = so_far.last() {
        let colour = if metrics.is_clean() { SPEEDS[2] } else { CONTACT };
        draw_robot(&mut canvas, &footprint, &frame.state.pose, colour, 3.0);
    }
    canvas.png()
}

fn draw_ground(canvas: &mut Canvas, map: Option<&OccupancyGrid>, plan: Option<&PlanView>) {
    if let Some(field) = plan.and_then(|plan| plan.field.as_ref()) {
        canvas.layer(&field_layer(field, SIDE));
    }
    if let Some(map) = map {
        canvas.layer(&map_layer(map, 2 * SIDE));
    }
    if let Some(plan) = plan {
        plan.tree.iter().for_each(|edge| canvas.line(*edge, TREE, 1.0));
        canvas.line(plan.path.iter().copied(), PATH, 2.5);
    }
}

fn draw_trace(canvas: &mut Canvas, frames: &[Frame], footprint: &Footprint, max_speed: f64) {
    for pair in frames.windows(2) {
        let (from, to) = (pair[0].state, pair[1].state);
        canvas.line([from.pose.position, to.pose.position], ramp(&SPEEDS, to.twist.v.abs() / max_speed), 4.0);
        if pair[0].time.floor() < pair[1].time.floor() {
            draw_robot(canvas, footprint, &to.pose, FOOTPRINT, 1.0);
        }
    }
}

fn draw_people(canvas: &mut Canvas, so_far: &[Frame], moment: f64, touched: Option<u64>) {
    let mut trails = BTreeMap::<u64, Vec<Point>>::new();
    let recent = so_far.iter().filter(|frame| frame.time > moment - TRAIL_SECONDS);
    for person in recent.flat_map(|frame| &frame.people) {
        trails.entry(person.id).or_default().push(person.body.centre);
    }
    for person in so_far.last().into_iter().flat_map(|frame| &frame.people) {
        let (body, trail) = if touched == Some(person.id) { (CONTACT, CONTACT) } else { (PERSON, TRAIL) };
        canvas.line(trails.remove(&person.id).unwrap_or_default(), trail, 2.0);
        canvas.disc(person.body, body);
    }
}

fn draw_track(canvas: &mut Canvas, track: &Person) {
    for (probability, [red, green, blue]) in LEVELS {
        for ring in rings(&Forecast::of(track), probability) {
            canvas.line(ring, [red, green, blue, 150], 1.0);
        }
    }
    canvas.disc(Disc { centre: track.position, radius: 0.06 }, TRACK);
    canvas.line([track.position, track.position + track.velocity], TRACK, 2.0);
}

fn draw_robot(canvas: &mut Canvas, footprint: &Footprint, pose: &Pose, colour: Rgba, width: f32) {
    let outline = footprint.outline(0.04);
    canvas.line(outline.iter().chain(outline.first()).copied().map(pose.transformer()), colour, width);
    canvas.line([pose.position, pose.position + pose.heading() * footprint.inner_radius()], colour, width);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Lattice;

    #[test]
    fn a_turned_map_is_drawn_where_it_lies() {
        // A quarter turn puts the first cell at the lower right.
        let origin = Pose::new(4e6, 5e6, std::f64::consts::FRAC_PI_2);
        let lattice = Lattice { origin, resolution: 1.0, width: 2, height: 2 };
        let map = OccupancyGrid { lattice, cells: vec![100, 0, 0, 0] };
        let png = draw_plan(&map, &PlanView::default(), origin.position).unwrap();
        let picture = image::load_from_memory(&png).unwrap().into_luma8();
        let is_dark = [(300, 300), (900, 300), (300, 900), (900, 900)].map(|(x, y)| picture[(x, y)][0] < 100);
        assert_eq!(is_dark, [false, false, false, true]);
    }
}
