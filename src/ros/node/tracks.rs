//! Whom the navigator knows of and where they may go, each built only while someone listens.

use crate::config::Config;
use crate::navigator::Navigator;
use crate::people::Forecast;
use crate::report::sections::{LEVELS, rings};
use crate::ros::convert::{header, person_message, point_message};
use crate::ros::topic::{Outbox, RELIABLE};
use anyhow::Result;
use r2r::geometry_msgs::msg::Vector3;
use r2r::heat_nav::msg::TrackedPeople;
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

/// Sections are drawn no more often than this, s.
const DRAWING_PERIOD: f64 = 0.09;

pub(super) struct Tracks {
    frame: String,
    tracks: Outbox<TrackedPeople>,
    sections: Outbox<MarkerArray>,
    drawn_at: f64,
}

impl Tracks {
    pub(super) fn new(node: &mut r2r::Node, config: &Config) -> Result<Self> {
        Ok(Self {
            frame: config.frames.odom.clone(),
            tracks: Outbox::new(node, "tracks", RELIABLE.keep_last(1))?,
            sections: Outbox::new(node, "markers/sections", RELIABLE.keep_last(1))?,
            drawn_at: f64::NEG_INFINITY,
        })
    }

    pub(super) fn publish(&mut self, navigator: &Navigator) {
        let (time, people) = (navigator.people_time(), navigator.people());
        self.tracks.offer(|| TrackedPeople {
            header: header(&self.frame, time),
            people: people.iter().map(person_message).collect(),
        });
        if (time - self.drawn_at).abs() >= DRAWING_PERIOD {
            self.drawn_at = time;
            self.sections.offer(|| MarkerArray {
                markers: LEVELS.map(|level| self.marker(time, navigator.forecasts(), level)).into(),
            });
        }
    }

    /// One probability's rings, in a namespace of their own so that RViz can hide them.
    fn marker(&self, time: f64, people: &[Forecast], (probability, colour): (f64, [u8; 3])) -> Marker {
        let mut points = Vec::new();
        for ring in people.iter().flat_map(|person| rings(person, probability)) {
            points.extend(ring.windows(2).flatten().copied().map(point_message));
        }
        let [r, g, b] = colour.map(|part| f32::from(part) / 255.0);
        Marker {
            header: header(&self.frame, time),
            ns: format!("{:.0}%", 100.0 * probability),
            type_: Marker::LINE_LIST as i32,
            action: if points.is_empty() { Marker::DELETE as i32 } else { Marker::ADD as i32 },
            scale: Vector3 { x: 0.02, y: 0.0, z: 0.0 },
            color: ColorRGBA { r, g, b, a: 0.8 },
            points,
            ..Default::default()
        }
    }
}
