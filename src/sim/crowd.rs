use super::numbers::number_rows;
use crate::{
    geometry::{Disc, Point, Pose, State},
    input,
};
use anyhow::{Context, Result, ensure};
use std::{collections::BTreeMap, path::Path, sync::Arc};

/// The true state of a simulated person.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pedestrian {
    /// The same for the whole run.
    pub id: u64,
    /// What the laser sees and the robot can touch.
    pub body: Disc,
    /// m/s.
    pub velocity: Point,
    /// Seconds since they appeared.
    pub age: f64,
}

impl Pedestrian {
    /// Of a recorded person, and of a walker unless the scenario gives another.
    pub const RADIUS: f64 = 0.2;

    /// Someone at rest who is no newcomer, so that every touch counts.
    pub(super) fn standing(id: u64, body: Disc) -> Self {
        Self { id, body, velocity: Point::zeros(), age: f64::INFINITY }
    }

    /// A robot of this `radius`, as people see it.
    pub(super) fn of_robot(State { pose, twist }: &State, radius: f64) -> Self {
        Self {
            velocity: pose.heading() * twist.v,
            ..Self::standing(0, Disc { centre: pose.position, radius })
        }
    }
}

/// People who do not react to the robot.
#[derive(Clone, Debug)]
pub enum Crowd {
    /// People who follow a script.
    Scripted(Vec<Walker>),
    /// A recording, played from `start` seconds into it.
    Recorded {
        /// Everyone in it.
        recording: Arc<RecordedCrowd>,
        /// The recording's time when the simulator's is 0.
        start: f64,
    },
}

impl Crowd {
    /// Everyone present at `time`.
    pub fn at(&self, time: f64) -> Vec<Pedestrian> {
        match self {
            Self::Scripted(walkers) => {
                walkers.iter().zip(0..).filter_map(|(walker, id)| walker.at(id, time)).collect()
            }
            Self::Recorded { recording, start } => recording.at(start + time).collect(),
        }
    }
}

/// Someone who walks from point to point at a steady speed.
#[derive(Clone, Debug, PartialEq)]
pub struct Walker {
    /// They wait at the first point, and end at the last.
    pub path: Vec<Point>,
    /// m/s.
    pub speed: f64,
    /// When they set off. A negative time has them under way already.
    pub start: f64,
    /// Whether they walk on from the last point to the first, for ever.
    pub repeat: bool,
    /// Of their body.
    pub radius: f64,
}

impl Walker {
    fn at(&self, id: u64, time: f64) -> Option<Pedestrian> {
        let first = self.path.first()?;
        let legs = || self.path.iter().zip(self.path.iter().skip(1).chain(self.repeat.then_some(first)));
        let place = |centre, velocity| {
            Some(Pedestrian { velocity, ..Pedestrian::standing(id, Disc { centre, radius: self.radius }) })
        };
        let mut walked = (time - self.start) * self.speed;
        if walked < 0.0 {
            return place(*first, Point::zeros());
        }
        if self.repeat {
            walked %= legs().map(|(from, to)| (to - from).norm()).sum::<f64>();
        }
        for (from, to) in legs() {
            let length = (to - from).norm();
            if walked < length {
                return place(from.lerp(to, walked / length), (to - from) * (self.speed / length));
            }
            walked -= length;
        }
        place(*self.path.last()?, Point::zeros())
    }
}

/// Real people's paths, as the ETH and UCY data sets give them.
#[derive(Debug)]
pub struct RecordedCrowd {
    /// Each person's id, and their samples in order of time.
    tracks: Vec<(u64, Vec<(f64, Point)>)>,
    radius: f64,
}

impl RecordedCrowd {
    const MAX_BYTES: u64 = 1 << 26;
    /// Each keyframe is kept once a lap, so a small file could fill the memory.
    const MAX_KEYFRAMES: usize = 1 << 22;

    /// Reads rows of `frame id x y`.
    fn load(path: &Path, frame_rate: f64) -> Result<Self> {
        let text = input::read_text(path, Self::MAX_BYTES)?;
        Self::parse(&text, frame_rate).with_context(|| path.display().to_string())
    }

    /// Reads `crowds/SCENE/trajectories.txt` of a data folder.
    pub fn of_scene(data: &Path, scene: &str) -> Result<Self> {
        // The files count frames, and only this scene was filmed at another rate.
        let frame_rate = if scene == "eth" { 15.0 } else { 25.0 };
        Self::load(&data.join("crowds").join(scene).join("trajectories.txt"), frame_rate)
    }

    /// The cylinders of a DynaBARN world (Nair et al. 2022), up to the time `until`. Each lap is a newcomer.
    pub(super) fn of_dynabarn(data: &Path, world: u32, until: f64) -> Result<Self> {
        let path = data.join("dynabarn/keyframes.csv");
        let rows = number_rows(&input::read_text(&path, Self::MAX_BYTES)?);
        let (mut tracks, mut kept, most) = (BTreeMap::<_, Vec<_>>::new(), 0, Self::MAX_KEYFRAMES);
        for [number, cylinder, period, time, x, y] in rows.with_context(|| path.display().to_string())? {
            ensure!(period >= 1.0, "{}: a period must be 1 s or more, not {period}", path.display());
            for lap in (0..=(until / period) as u32).take_while(|_| number == f64::from(world)) {
                kept += 1;
                ensure!(
                    kept <= most,
                    "{}: world {world} has over {most} keyframes in {until} s",
                    path.display()
                );
                let sample = (f64::from(lap) * period + time, Point::new(x, y));
                tracks.entry((lap, cylinder as u32)).or_default().push(sample);
            }
        }
        ensure!(!tracks.is_empty(), "{} has no world {world}", path.display());
        tracks.values_mut().for_each(|samples| samples.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Ok(Self { tracks: (0..).zip(tracks.into_values()).collect(), radius: 0.5 })
    }

    pub(super) fn parse(text: &str, frame_rate: f64) -> Result<Self> {
        let mut tracks = BTreeMap::<u64, Vec<_>>::new();
        for [frame, id, x, y] in number_rows(text)? {
            tracks.entry(id as u64).or_default().push((frame / frame_rate, Point::new(x, y)));
        }
        ensure!(!tracks.is_empty(), "it holds nobody");
        tracks.values_mut().for_each(|samples| samples.sort_by(|a, b| a.0.total_cmp(&b.0)));
        Ok(Self { tracks: tracks.into_iter().collect(), radius: Pedestrian::RADIUS })
    }

    /// The lower left and upper right corners of the ground that they walk on.
    pub fn bounds(&self) -> (Point, Point) {
        let points = self.tracks.iter().flat_map(|(_, samples)| samples).map(|(_, point)| point);
        let empty = (Point::repeat(f64::INFINITY), Point::repeat(f64::NEG_INFINITY));
        points.fold(empty, |(low, high), point| (low.inf(point), high.sup(point)))
    }

    /// When the first person comes and the last one goes.
    pub(super) fn span(&self) -> (f64, f64) {
        let stamps = self.tracks.iter().flat_map(|(_, samples)| samples).map(|(stamp, _)| *stamp);
        stamps.fold((f64::INFINITY, f64::NEG_INFINITY), |(first, last), stamp| {
            (first.min(stamp), last.max(stamp))
        })
    }

    /// The mean of all places, facing along their principal axis.
    pub(super) fn main_flow(&self) -> Pose {
        let places = || self.tracks.iter().flat_map(|(_, samples)| samples).map(|(_, place)| *place);
        let position = places().sum::<Point>() / places().count() as f64;
        let scatter: nalgebra::Matrix2<f64> =
            places().map(|place| (place - position) * (place - position).transpose()).sum();
        Pose { position, yaw: (2.0 * scatter.m12).atan2(scatter.m11 - scatter.m22) / 2.0 }
    }

    pub(super) fn at(&self, time: f64) -> impl Iterator<Item = Pedestrian> {
        self.tracks.iter().filter_map(move |(id, samples)| {
            let (first, last) = (samples.first()?.0, samples.last()?.0);
            (first..last).contains(&time).then(|| {
                let next = samples.partition_point(|(stamp, _)| *stamp <= time);
                let ((then, from), (until, to)) = (samples[next - 1], samples[next]);
                let velocity = (to - from) / (until - then);
                let body = Disc { centre: from + velocity * (time - then), radius: self.radius };
                Pedestrian { id: *id, body, velocity, age: time - first }
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walker_waits_walks_and_then_stays_or_repeats() {
        let path = vec![Point::new(0.0, 0.0), Point::new(4.0, 0.0), Point::new(4.0, 3.0)];
        let once = Walker { path, speed: 2.0, start: 1.0, repeat: false, radius: 0.2 };
        let again = Walker { repeat: true, ..once.clone() };
        let cases =
            [(&once, 0.0, 0.0, 0.0), (&once, 3.5, 4.0, 1.0), (&once, 9.0, 4.0, 3.0), (&again, 8.0, 2.0, 0.0)];
        for (walker, time, x, y) in cases {
            assert!((walker.at(0, time).unwrap().body.centre - Point::new(x, y)).norm() < 1e-9);
        }
    }

    #[test]
    fn laps_that_would_fill_the_memory_are_refused() {
        let data = tempfile::tempdir().unwrap();
        std::fs::create_dir(data.path().join("dynabarn")).unwrap();
        std::fs::write(data.path().join("dynabarn/keyframes.csv"), "0,0,1,0,0,0\n".repeat(1000)).unwrap();
        assert!(RecordedCrowd::of_dynabarn(data.path(), 0, 60.0).is_ok());
        let error = RecordedCrowd::of_dynabarn(data.path(), 0, 7200.0).unwrap_err().to_string();
        assert!(error.contains("keyframes.csv: world 0 has over"), "{error}");
    }

    #[test]
    fn recorded_people_come_move_between_samples_and_go() {
        let crowd = RecordedCrowd::parse("20 7 2 1\n10 7 0 1\n", 10.0).unwrap();
        let person = crowd.at(1.25).next().unwrap();
        assert_eq!((person.id, person.age), (7, 0.25));
        assert_eq!((person.body.centre, person.velocity), (Point::new(0.5, 1.0), Point::new(2.0, 0.0)));
        assert_eq!(crowd.at(0.9).chain(crowd.at(2.1)).count(), 0);
        assert!(RecordedCrowd::parse("1 1 0 0\n2 1 nan 0", 10.0).unwrap_err().to_string().contains("line 2"));
    }
}
