//! The stop zones of the collision monitor. A robot that drove one onto a wall would be held there.

use super::{
    Import,
    nav2::{MONITOR, Nav2, Setting},
};
use crate::{
    config::Value,
    geometry::{Footprint, Point},
    input::parse_yaml,
};
use anyhow::{Context, Result, ensure};

/// A round zone is given so many corners.
const CORNERS: f64 = 16.0;
/// No footprint reaches further, m.
const FURTHEST: f64 = 2.0;

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    let (mut robot, mut keys) = (import.config.robot.clone(), Vec::new());
    for name in file.names(MONITOR, "polygons")?.unwrap_or_default() {
        let key = |leaf: &str| format!("{name}.{leaf}");
        if file.word(MONITOR, &key("action_type")) != "stop"
            || file.flag(MONITOR, &key("enabled"))? == Some(false)
        {
            continue;
        }
        let corners = match (file.word(MONITOR, &key("type")).as_str(), file.number(MONITOR, &key("radius"))?)
        {
            ("circle", Some(radius)) if (0.0..FURTHEST).contains(&radius) => {
                Some(circle(radius, &robot.outline()))
            }
            ("polygon" | "", _) => file.get(MONITOR, &key("points")).map(polygon).transpose()?,
            _ => None,
        };
        match corners.filter(|corners| corners.iter().all(|corner| corner.norm() <= FURTHEST)) {
            Some(corners) => {
                robot.include(&corners);
                keys.push(format!("{MONITOR}.{name}"));
            }
            None => import.notes.push(format!(
                "The stop zone `{name}` is no fixed shape within {FURTHEST} m. Give `safety.stop_zone` what the robot must keep clear."
            )),
        }
    }
    if robot == import.config.robot {
        return Ok(());
    }
    let corners = if robot.footprint.is_empty() {
        circle(robot.radius, &Footprint::Round(0.0))
    } else {
        robot.footprint
    };
    let rounded = corners.iter().map(|corner| [corner.x, corner.y].map(|part| (part * 1e3).round() / 1e3));
    import.set("safety.stop_zone", Value::Text(format!("{:?}", Vec::from_iter(rounded))), keys.join(", "))
}

/// Corners on a circle; none if that lies within the `footprint`.
fn circle(radius: f64, footprint: &Footprint) -> Vec<Point> {
    let angles = (0..CORNERS as u32).map(|corner| std::f64::consts::TAU * f64::from(corner) / CORNERS);
    angles
        .filter(|_| radius > footprint.inner_radius())
        .map(|angle| Point::new(angle.cos(), angle.sin()) * radius)
        .collect()
}

/// Up to Iron the points are one flat list, and from Jazzy on a list of pairs in quotes.
fn polygon(setting: &Setting) -> Result<Vec<Point>> {
    let (text, wanted) = (setting.text(), || format!("`{}` must be three or more points", setting.key()));
    let flat = parse_yaml::<Vec<[f64; 2]>>(&text)
        .map(|pairs| pairs.concat())
        .or_else(|_| parse_yaml::<Vec<f64>>(&text));
    let flat = flat.ok().with_context(wanted)?;
    ensure!(
        (6..=256).contains(&flat.len()) && flat.len() % 2 == 0 && flat.iter().all(|part| part.is_finite()),
        wanted()
    );
    Ok(flat.chunks(2).map(Point::from_row_slice).collect())
}
