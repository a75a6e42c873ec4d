use super::trials::Row;
use crate::{cli::output::save, report::Plot};
use anyhow::Result;
use std::path::Path;

type Lines = Vec<(String, Vec<[f64; 2]>)>;

/// Draws the counterparts of figures 19 to 31 and 56 to 60.
pub(super) fn draw(folder: &Path, scattered: &[Row], shapes: &[Row], steering: &[Row]) -> Result<()> {
    let plot = |file: &str, title, [x_label, y_label]: [&str; 2], lines| {
        let plot = Plot { title, x_label, y_label, log_y: y_label == "microseconds", lines };
        save(&folder.join(format!("{file}.svg")), plot.svg()?)
    };
    for (set, rows) in [("grid", scattered), ("steering", steering)] {
        let title = if set == "grid" { "Grid branches" } else { "Steering set" };
        let by_rate = |value| lines(rows.iter(), |row| row.search.into(), value);
        plot(&format!("{set}_success"), title, ["GR, %", "success, %"], by_rate(|row| row.success))?;
        plot(&format!("{set}_runtime"), title, ["GR, %", "microseconds"], by_rate(|row| row.microseconds))?;
        plot(
            &format!("{set}_length"),
            title,
            ["GR, %", "length, % of forward search's"],
            by_rate(|row| row.length),
        )?;
        let middling = rows.iter().filter(|row| row.grid_rate.round() == 10.0);
        let lines = middling.map(|row| (row.search.into(), row.success_by_distance.clone())).collect();
        plot(&format!("{set}_distance"), title, ["cells from the start, at GR 10%", "success, %"], lines)?;
    }
    let by_shape = |value| {
        let strewn = |row: &&Row| row.search == "default" && !row.obstacles.starts_with("con");
        lines(shapes.iter().filter(strewn), |row| row.obstacles.clone(), value)
    };
    plot("shapes_success", "The default tree", ["GR, %", "success, %"], by_shape(|row| row.success))?;
    plot("shapes_runtime", "The default tree", ["GR, %", "microseconds"], by_shape(|row| row.microseconds))
}

/// `value` against GR, a line for each name.
fn lines<'a>(rows: impl Iterator<Item = &'a Row>, name: fn(&Row) -> String, value: fn(&Row) -> f64) -> Lines {
    let mut lines = Lines::new();
    for row in rows {
        let point = [row.grid_rate, value(row)];
        match lines.iter_mut().find(|(known, _)| *known == name(row)) {
            Some((_, points)) => points.push(point),
            None => lines.push((name(row), vec![point])),
        }
    }
    lines
}
