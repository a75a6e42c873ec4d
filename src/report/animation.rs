//! A run as an SVG that plays by itself, for pages that allow no script.

use super::layer::{encode_png, map_layer};
use crate::{
    geometry::{Point, Pose},
    sim::{Frame, Recording, Scenario},
};
use anyhow::{Context, Result};
use base64::{Engine, engine::general_purpose::STANDARD};
use std::{collections::BTreeMap, fmt::Write};

/// Between two key frames, s, unless that would make more than so many.
const KEY_FRAMES: (f64, f64) = (0.25, 400.0);
/// It plays this much faster than the run.
const PACE: f64 = 2.0;
/// Round the robot's way, m.
const MARGIN: f64 = 2.0;
const WIDTH: f64 = 800.0;
const MAP_SIDE: usize = 1024;

/// The robot, its plan and the people, over the map.
pub fn animate(scenario: &Scenario, Recording { frames, plans, .. }: &Recording) -> Result<String> {
    let seconds = frames.last().context("there is nothing to draw")?.time;
    let step = KEY_FRAMES.0.max(seconds / KEY_FRAMES.1);
    let at =
        |key: u32| frames.partition_point(|frame| frame.time < step * f64::from(key)).min(frames.len() - 1);
    let keys = Vec::from_iter((0..=(seconds / step) as u32 + 1).map(|key| &frames[at(key)]));
    let timing = format!(r#"dur="{:.2}s" repeatCount="indefinite""#, step * (keys.len() - 1) as f64 / PACE);
    let values =
        |value: &dyn Fn(&Frame) -> String| Vec::from_iter(keys.iter().map(|key| value(key))).join(";");

    // Browsers keep only 32 bits, so places count from the top left corner, with y down.
    let places = || keys.iter().map(|key| key.state.pose.position).chain([scenario.goal.position]);
    let (low, high) = places().fold((Point::repeat(f64::MAX), Point::repeat(f64::MIN)), |(low, high), at| {
        (low.inf(&at), high.sup(&at))
    });
    let size = (high - low).add_scalar(2.0 * MARGIN);
    let pair = |at: Point| format!("{:.2},{:.2}", at.x - low.x + MARGIN, high.y + MARGIN - at.y);
    let disc = |radius: f64, colour| format!(r#"<circle r="{radius:.2}" fill="{colour}""#);
    let glide = |kind, values| {
        format!(r#"<animateTransform attributeName="transform" type="{kind}" values="{values}" {timing}/>"#)
    };
    let switch = |name, values| {
        format!(r#"<animate attributeName="{name}" calcMode="discrete" values="{values}" {timing}/>"#)
    };

    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" viewBox="0 0 {:.2} {:.2}">"#,
        size.x, size.y
    );
    svg += r#"<rect width="100%" height="100%" fill="white"/>"#;
    if let Some(layer) = scenario.world.map().map(|map| map_layer(map, MAP_SIDE)) {
        let (lattice, Pose { position, yaw }) = (layer.lattice, layer.lattice.origin);
        let png = STANDARD.encode(encode_png(layer.cells.as_flattened(), lattice.width, lattice.height)?);
        let placing = format!("translate({}) rotate({:.2}) scale(1,-1)", pair(position), -yaw.to_degrees());
        let (width, height) = (lattice.size().x, lattice.size().y);
        writeln!(
            svg,
            r#"<image transform="{placing}" width="{width}" height="{height}" href="data:image/png;base64,{png}"/>"#
        )?;
    }
    let posts = scenario.world.posts.iter().map(|post| (post.centre, post.radius, "#825a32"));
    for (centre, radius, colour) in
        posts.chain(scenario.follow.is_none().then_some((scenario.goal.position, 0.15, "#149650")))
    {
        writeln!(svg, r#"{} transform="translate({})"/>"#, disc(radius, colour), pair(centre))?;
    }

    let plan = |key: &Frame| {
        let path = plans.iter().rfind(|plan| plan.time <= key.time).map_or(&[][..], |plan| &plan.path);
        let points = path.iter().step_by(path.len().div_ceil(16).max(1)).chain(path.last());
        Vec::from_iter(points.copied().chain(path.is_empty().then_some(key.state.pose.position)).map(pair))
            .join(" ")
    };
    let pen = r##"fill="none" stroke="#d72878" stroke-width="0.07""##;
    writeln!(svg, "<polyline {pen}>{}</polyline>", switch("points", values(&plan)))?;

    // Someone who is absent waits unseen where they were first seen, or last.
    let people = keys.iter().rev().flat_map(|key| &key.people).map(|person| (person.id, person.body));
    for (id, first) in BTreeMap::from_iter(people) {
        let (find, last) = (
            |key: &Frame| key.people.iter().find(|it| it.id == id).map(|it| it.body.centre),
            std::cell::Cell::new(first.centre),
        );
        let place = values(&|key| pair(find(key).inspect(|at| last.set(*at)).unwrap_or(last.get())));
        let seen = values(&|key| u8::from(find(key).is_some()).to_string());
        writeln!(
            svg,
            "{}>{}{}</circle>",
            disc(first.radius, "#8250c8"),
            glide("translate", place),
            switch("opacity", seen)
        )?;
    }

    let (outline, turned) = (scenario.config.robot.outline(), std::cell::Cell::new(0.0));
    let corners =
        Vec::from_iter(outline.outline(0.08).iter().map(|at| format!("{:.2},{:.2}", at.x, -at.y))).join(" ");
    let heading = |key: &Frame| {
        turned.set(turned.get() + crate::geometry::wrap_angle(key.state.pose.yaw - turned.get()));
        format!("{:.0}", -turned.get().to_degrees())
    };
    writeln!(
        svg,
        r##"<g>{}<g>{}<polygon points="{corners}" fill="#146edc"/><path d="M0 0H{:.2}" stroke="white" stroke-width="0.06"/></g></g></svg>"##,
        glide("translate", values(&|key| pair(key.state.pose.position))),
        glide("rotate", values(&heading)),
        outline.inner_radius()
    )?;
    Ok(svg)
}
