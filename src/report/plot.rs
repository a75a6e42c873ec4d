//! Line plots, as SVG.

use anyhow::Result;
use plotters::prelude::*;
use std::ops::Range;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

/// Named lines over two axes.
#[derive(Default)]
pub(crate) struct Plot<'a> {
    pub title: &'a str,
    pub x_label: &'a str,
    pub y_label: &'a str,
    /// Whether y is drawn by its logarithm.
    pub log_y: bool,
    /// Points that cannot be drawn are left out. A line with no name is black, and not in the legend.
    pub lines: Vec<(String, Vec<[f64; 2]>)>,
}

impl Plot<'_> {
    pub fn svg(&self) -> Result<String> {
        let drawable = |points: &[[f64; 2]]| -> Vec<(f64, f64)> {
            let scaled = points.iter().map(|[x, y]| (*x, if self.log_y { y.log10() } else { *y }));
            scaled.filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
        };
        let all = || self.lines.iter().flat_map(|(_, points)| drawable(points));
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (720, 480)).into_drawing_area();
            area.fill(&WHITE)?;
            let mut chart = ChartBuilder::on(&area)
                .caption(self.title, ("sans-serif", 20))
                .margin(12)
                .x_label_area_size(44)
                .y_label_area_size(64)
                .build_cartesian_2d(range(all().map(|(x, _)| x)), range(all().map(|(_, y)| y)))?;
            let power =
                |y: &f64| format!("{:.*}", (1.0 - y.floor()).clamp(0.0, 9.0) as usize, 10_f64.powf(*y));
            let mut mesh = chart.configure_mesh();
            mesh.max_light_lines(0).label_style(("sans-serif", 15)).x_desc(self.x_label).y_desc(self.y_label);
            if self.log_y {
                mesh.y_label_formatter(&power);
            }
            mesh.draw()?;
            for ((name, points), colour) in self.lines.iter().zip(COLOURS.iter().cycle()) {
                let style = if name.is_empty() { &BLACK } else { colour }.stroke_width(2);
                let series = chart.draw_series(LineSeries::new(drawable(points), style))?;
                if !name.is_empty() {
                    series.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
                }
            }
            chart
                .configure_series_labels()
                .position(SeriesLabelPosition::UpperLeft)
                .label_font(("sans-serif", 15))
                .background_style(WHITE.mix(0.8))
                .draw()?;
            area.present()?;
        }
        Ok(svg)
    }
}

/// What holds all `values`, with a little to spare. Never empty.
fn range(values: impl Iterator<Item = f64>) -> Range<f64> {
    let ends = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let (low, high) = ends.unwrap_or_default();
    let spare = if high - low > 1e-9 { 0.04 * (high - low) } else { 0.5 };
    low - spare..high + spare
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_named_and_undrawable_points_are_survived() {
        let lines = vec![("rising".into(), vec![[0.0, 0.0], [1.0, 10.0], [2.0, f64::NAN], [3.0, 1e3]])];
        let svg = Plot { log_y: true, lines, ..Plot::default() }.svg().unwrap();
        assert!(svg.contains("rising") && svg.contains("\n1000\n"), "{svg}");
        assert!(Plot::default().svg().unwrap().contains("</svg>"));
    }
}
