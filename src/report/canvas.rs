//! Drawing in metres, with y up.

use super::layer::{Layer, Rgba, encode_png};
use crate::geometry::{Disc, Point};
use anyhow::{Context, Result};
use tiny_skia::{
    Color, FillRule, LineCap, Paint, PathBuilder, Pixmap, PixmapPaint, PixmapRef, Stroke, Transform,
};

/// The longer side of a picture, in pixels.
pub(super) const SIDE: usize = 1200;

pub(super) struct Canvas {
    pixmap: Pixmap,
    top_left: Point,
    /// Pixels a metre.
    scale: f64,
}

impl Canvas {
    /// A white canvas that shows `points`, and `margin` metres round them.
    pub fn showing(points: impl Iterator<Item = Point>, margin: f64) -> Result<Self> {
        let empty = (Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY));
        let (low, high) = points.fold(empty, |(low, high), point| (low.inf(&point), high.sup(&point)));
        let size = (high - low).add_scalar(2.0 * margin);
        let scale = SIDE as f64 / size.max();
        let [width, height] = size.map(|side| ((side * scale).round() as u32).max(1)).into();
        let mut pixmap = Pixmap::new(width, height).context("there is nothing to draw")?;
        pixmap.fill(Color::WHITE);
        Ok(Self { pixmap, top_left: Point::new(low.x - margin, high.y + margin), scale })
    }

    pub fn layer(&mut self, layer: &Layer) {
        let lattice = &layer.lattice;
        let (x, y) = self.pixel(lattice.origin.position);
        let [cos, sin] = (lattice.origin.heading() * lattice.resolution * self.scale).cast::<f32>().into();
        let (width, height) = (lattice.width as u32, lattice.height as u32);
        if let Some(image) = PixmapRef::from_bytes(layer.cells.as_flattened(), width, height) {
            let transform = Transform::from_row(cos, -sin, -sin, -cos, x, y);
            self.pixmap.draw_pixmap(0, 0, image, &PixmapPaint::default(), transform, None);
        }
    }

    /// A line through `points`, `width` pixels wide.
    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: Rgba, width: f32) {
        let mut path = PathBuilder::new();
        for (x, y) in points.into_iter().map(|point| self.pixel(point)) {
            if path.is_empty() { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        if let Some(path) = path.finish() {
            let stroke = Stroke { width, line_cap: LineCap::Round, ..Stroke::default() };
            self.pixmap.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    /// A filled disc, never too small to see.
    pub fn disc(&mut self, disc: Disc, colour: Rgba) {
        let (x, y) = self.pixel(disc.centre);
        if let Some(path) = PathBuilder::from_circle(x, y, (disc.radius * self.scale).max(2.0) as f32) {
            self.pixmap.fill_path(&path, &paint(colour), FillRule::Winding, Transform::identity(), None);
        }
    }

    pub fn png(self) -> Result<Vec<u8>> {
        encode_png(self.pixmap.data(), self.pixmap.width() as usize, self.pixmap.height() as usize)
    }

    /// In 64 bits until here, since a map's coordinates may be as large as UTM's.
    fn pixel(&self, point: Point) -> (f32, f32) {
        let offset = (point - self.top_left) * self.scale;
        (offset.x as f32, -offset.y as f32)
    }
}

fn paint([red, green, blue, alpha]: Rgba) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}
