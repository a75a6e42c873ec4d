//! A run as one HTML page that needs no other file and no network.

use super::{
    layer::{Layer, encode_png, field_layer, map_layer},
    sections::{LEVELS, TIMES},
};
use crate::{
    bag::{Journal, Story},
    config::Config,
    geometry::{Disc, Point, Pose},
    people::{Forecast, Person, Section},
    sim::{Extras, Frame, Metrics, PlanView, Recording, Scenario, Sighting},
};
use anyhow::Result;
use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// These keep the page to a few megabytes, however long the run.
const MAX_FRAMES: usize = 4000;
const MAX_TREES: usize = 200;
const MAX_EDGES: usize = 800;
const MAX_SIGHTINGS: usize = 1500;
const MAX_POINTS: usize = 700_000;
const MAP_SIDE: usize = 4096;
const FIELD_SIDE: usize = 128;
const MAX_COST_TERMS: usize = 40;

/// Each word of a run's summary that needs explaining, with its meaning.
const MEASURES: [[&str; 2]; 5] = [
    ["nearest person", "the least gap between the footprint and anyone's body."],
    [
        "nearest obstacle",
        "the least gap between the footprint and a wall or another static obstacle, up to 1 m.",
    ],
    ["ADCP", "the mean angle of the turns on the spot. 0 means that there was none."],
    ["transit", "how far both wheels rolled together: twice the distance, and more for turns on the spot."],
    ["MW", "the mean change of turn rate in half a second, in rad/s. Lower is smoother."],
];

/// The page for a run.
pub fn replay(scenario: &Scenario, recording: &Recording, metrics: &Metrics) -> Result<String> {
    replay_with(scenario, recording, metrics, &Extras::default())
}

/// The same, with what the navigator said and commanded, and the building.
pub(crate) fn replay_with(
    scenario: &Scenario,
    recording: &Recording,
    metrics: &Metrics,
    extras: &Extras,
) -> Result<String> {
    let robot = &scenario.config.robot;
    let bodies = thinned(&extras.bodies, MAX_FRAMES, |(time, _)| *time)
 .map(|(time, outlines)| json!({"t": centi(*time), "outlines": Vec::from_iter(outlines.iter().map(|it| line(it)))}));
    let data = json!({
        "name": scenario.name,
        "summary": metrics.to_string(),
        "clean": metrics.is_clean(),
        "touches": metrics.touches,
        "map": scenario.world.map().map(|map| layer(&map_layer(map, MAP_SIDE))).transpose()?.flatten(),
        "posts": scenario.world.posts.iter().map(disc).collect::<Vec<_>>(),
        "waypoints": line(&scenario.waypoints),
        "goal": scenario.follow.is_none().then(|| pose(&scenario.goal)),
        "leader": scenario.follow.map(|followed| followed.id()),
        "outline": line(&robot.outline().outline(0.05)),
        "limits": [robot.max_speed, robot.max_turn_rate],
        "measures": MEASURES,
        "bodies": bodies.collect::<Vec<_>>(),
    });
    page(data, recording, &extras.journal)
}

/// The page for laser returns and tracks with no simulated world, as from a bag. Times start at 0. The frames
/// place the laser, and need no people.
pub fn replay_sightings(name: &str, summary: &str, recording: &Recording) -> Result<String> {
    let data = json!({
        "name": name,
        "summary": summary,
        "clean": true,
        "touches": [],
        "posts": [],
        "waypoints": [],
        "outline": [[0.15, 0.0], [-0.1, 0.1], [-0.1, -0.1]],
        "limits": [2.0, 2.0],
    });
    page(data, recording, &Journal::default())
}

/// The page for a navigator's run in a bag. The `recording` holds what the laser saw, on the clock of the `story`.
pub fn replay_story(
    name: &str,
    summary: &str,
    story: &Story,
    config: &Config,
    mut recording: Recording,
) -> Result<String> {
    // The time line is whole even if odometry came late, ended early or never came.
    let ends = [(0.0, story.states.first()), (story.seconds, story.states.last())];
    let [first, last] = ends.map(|(time, known)| (time, known.map(|known| known.1).unwrap_or_default()));
    let states = [first].into_iter().chain(story.states.iter().copied()).chain([last]);
    recording.frames = states.map(|(time, state)| Frame { time, state, people: Vec::new() }).collect();
    let plan = |(time, path): &(f64, Vec<Point>)| PlanView {
        time: *time,
        path: path.clone(),
        ..PlanView::default()
    };
    recording.plans = story.plans.iter().map(plan).collect();

    let routes = thinned(&story.routes, MAX_TREES, |route| route.0);
    let twists =
        || story.journal.commands.iter().map(|it| it.1).chain(story.states.iter().map(|it| it.1.twist));
    let outline =
        if story.outline.is_empty() { &config.robot.outline().outline(0.05) } else { &story.outline };
    let data = json!({
        "name": name,
        "summary": summary,
        "clean": story.journal.events().iter().all(|event| event.level < 2),
        "touches": [],
        "posts": [],
        "waypoints": [],
        "map": story.map.as_ref().map(|map| layer(&map_layer(map, MAP_SIDE))).transpose()?.flatten(),
        "outline": line(outline),
        "limits": twists().fold([0.1f64; 2], |[v, w], twist| [v.max(twist.v.abs()), w.max(twist.w.abs())]),
        "routes": routes.map(|(time, route)| json!({"t": centi(*time), "path": line(route)})).collect::<Vec<_>>(),
    });
    page(data, &recording, &story.journal)
}

fn page(mut data: Value, recording: &Recording, journal: &Journal) -> Result<String> {
    let commands = journal.commands.iter().step_by(journal.commands.len().div_ceil(2 * MAX_FRAMES).max(1));
    let commands = commands.chain(journal.commands.last()).map(|(time, it)| [*time, it.v, it.w].map(centi));
    data["commands"] = json!(commands.collect::<Vec<_>>());
    data["events"] = json!(journal.events());
    data["costs"] = costs(journal);
    data["frames"] = json!(frames(&recording.frames));
    data["plans"] = json!(plans(&recording.plans)?);
    data["sightings"] = json!(sightings(&recording.sightings));
    data["levels"] = json!(LEVELS.map(|(probability, colour)| {
        let unit = Section { centre: Pose::default(), scales: [1.0; 2] };
        json!({"probability": probability, "colour": colour, "scale": unit.half_axes(probability)[0]})
    }));
    data["ahead"] = json!(TIMES);
    // With no `<` in the data, no name can end the script element that holds it.
    let data = data.to_string().replace('<', "\\u003c");
    Ok(format!(
        include_str!("replay.html"),
        style = include_str!("replay.css"),
        charts = include_str!("charts.js"),
        script = include_str!("replay.js"),
        data = data
    ))
}

/// The first of each tenth of a second, or of a longer span if that would keep more than about `most`.
fn thinned<T>(all: &[T], most: usize, time: fn(&T) -> f64) -> impl Iterator<Item = &T> + Clone {
    let spacing = (all.last().map_or(0.0, time) / most as f64).max(0.1);
    all.chunk_by(move |a, b| (time(a) / spacing).floor() == (time(b) / spacing).floor()).map(|run| &run[0])
}

/// The names of the terms that ever cost anything, and rows of a time and each of their costs.
fn costs(journal: &Journal) -> Value {
    let kept = thinned(&journal.costs, MAX_FRAMES, |(time, _)| *time);
    let names: BTreeSet<_> = kept
        .clone()
        .flat_map(|(_, costs)| costs)
        .filter(|(_, cost)| centi(**cost) != 0.0)
        .map(|(name, _)| name)
        .collect();
    let names = Vec::from_iter(names.into_iter().take(MAX_COST_TERMS));
    let rows = kept.map(|(time, costs)| {
        let costs = names.iter().map(|name| costs.get(*name).copied().unwrap_or_default());
        Vec::from_iter([*time].into_iter().chain(costs).map(centi))
    });
    json!({"names": names, "rows": rows.collect::<Vec<_>>()})
}

/// About ten a second, and always the last.
fn frames(frames: &[Frame]) -> Vec<Value> {
    let kept = thinned(frames, MAX_FRAMES, |frame| frame.time);
    let frame = |Frame { time, state, people }: &Frame| {
        let people: Vec<_> = people.iter().map(|person| (person.id, disc(&person.body))).collect();
        let twist = [state.twist.v, state.twist.w].map(centi);
        json!({"t": (time * 1e3).round() / 1e3, "pose": pose(&state.pose), "twist": twist, "people": people})
    };
    kept.chain(frames.last()).map(frame).collect()
}

/// About ten a second. A track is its id, body, velocity, and the scales of its section at each of [`TIMES`].
fn sightings(all: &[Sighting]) -> Vec<Value> {
    let kept = thinned(all, MAX_SIGHTINGS, |sighting| sighting.time);
    let stride = kept.clone().map(|sighting| sighting.points.len()).sum::<usize>().div_ceil(MAX_POINTS);
    let track = |person: &Person| {
        let body = disc(&Disc { centre: person.position, radius: person.radius });
        let scales = TIMES.map(|ahead| Forecast::of(person).section(ahead).scales.map(centi));
        json!((person.id, body, [person.velocity.x, person.velocity.y].map(centi), scales))
    };
    let sighting = |Sighting { time, tracks, points }: &Sighting| {
        let (tracks, points): (Vec<_>, _) = (tracks.iter().map(track).collect(), points.iter());
        json!({"t": centi(*time), "tracks": tracks, "points": steps(points.step_by(stride.max(1)))})
    };
    kept.map(sighting).collect()
}

fn plans(plans: &[PlanView]) -> Result<Vec<Value>> {
    let (stride, detail_stride) = (plans.len().div_ceil(MAX_FRAMES), plans.len().div_ceil(MAX_TREES));
    let mut due = 0;
    let plan = |(index, plan): (usize, &PlanView)| {
        let mut entry = json!({"t": centi(plan.time), "path": line(&plan.path)});
        if index >= due && (plan.field.is_some() || !plan.tree.is_empty()) {
            due = index + detail_stride;
            // A tree's first edges are a tree too.
            entry["tree"] = json!(steps(plan.tree.iter().take(MAX_EDGES).flatten()));
            entry["field"] =
                json!(plan.field.as_ref().map(|field| layer(&field_layer(field, FIELD_SIDE))).transpose()?);
        }
        Ok(entry)
    };
    plans.iter().enumerate().step_by(stride.max(1)).map(plan).collect()
}

/// Whole centimetres, each coordinate as a step from the one of the point before: half the digits.
fn steps<'a>(points: impl Iterator<Item = &'a Point>) -> Vec<i64> {
    let mut last = [0, 0];
    let step = |point: &Point| {
        let next = [point.x, point.y].map(|part| (part * 100.0).round() as i64);
        let before = std::mem::replace(&mut last, next);
        [next[0].wrapping_sub(before[0]), next[1].wrapping_sub(before[1])]
    };
    points.flat_map(step).collect()
}

fn layer(Layer { lattice, cells }: &Layer) -> Result<Option<Value>> {
    if cells.is_empty() {
        return Ok(None);
    }
    let png = STANDARD.encode(encode_png(cells.as_flattened(), lattice.width, lattice.height)?);
    let origin = [lattice.origin.position.x, lattice.origin.position.y, lattice.origin.yaw];
    Ok(Some(json!({"png": png, "origin": origin, "resolution": lattice.resolution})))
}

fn line(points: &[Point]) -> Vec<[f64; 2]> {
    points.iter().map(|point| [point.x, point.y].map(centi)).collect()
}

fn pose(pose: &Pose) -> [f64; 3] {
    [pose.position.x, pose.position.y, pose.yaw].map(centi)
}

fn disc(disc: &Disc) -> [f64; 3] {
    [disc.centre.x, disc.centre.y, disc.radius].map(centi)
}

fn centi(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::{Judge, Outcome};

    #[test]
    fn a_name_with_markup_stays_text() {
        let mut scenario = Scenario::load("bug_traps".as_ref()).unwrap();
        scenario.name = "</script><b>{data}".into();
        let metrics = Judge::new(&scenario).finish(Outcome::Timeout, None);
        let page = replay(&scenario, &Recording::default(), &metrics).unwrap();
        let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
        let data: Value = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
        assert_eq!(data["name"], scenario.name);
        assert!(!page.contains("<b>"));
    }
}
