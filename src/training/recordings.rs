//! Examples from real bags. Their labels are a model's, with hindsight.

use super::MOVING;
use crate::{
    bag::{Bag, Motion},
    config::Config,
    geometry::Point,
    people::Person,
    perception::{Classifier, Example, Features},
};
use anyhow::Result;
use rustc_hash::{FxHashMap, FxHashSet};
use std::{path::Path, sync::Arc};

/// Things within this of a moving laser may travel with it, as its operator does, m.
const COMPANIONS: f64 = 1.1;
/// The side of the cells in which returns are counted, m.
const CELL: f64 = 0.1;
/// A track's own returns are within this of it, m.
const OWN: f64 = 0.3;
/// Returns that are there in under the first share of the scans are someone's, and in over the second, scenery's.
const PRESENCE: [f64; 2] = [0.2, 0.5];
/// Whoever passes goes at least this far, m.
const PASSAGE: f64 = 0.7;
/// A standing laser sees the same scenery again and again, so it is taken from one scan in so many.
const SAME_SCENERY: usize = 10;

/// What the tracker made of each scan: its returns, and each track in view.
type Scans = Vec<(Vec<Point>, Vec<(Person, Features)>)>;

pub fn of_empty_rooms(bag: &Path, classifier: &Arc<Classifier>) -> Result<Vec<Example>> {
    let mut config = Config::default();
    config.robot.radius = COMPANIONS;
    let scans = track(bag, &config, Motion::Matched, classifier)?;
    Ok(scans.iter().flat_map(|(_, tracks)| tracks).map(|(_, features)| scenery(features)).collect())
}

/// Tracks of a person's size that travel may be people, and are left out.
pub fn of_quiet_rooms(bag: &Path, classifier: &Arc<Classifier>) -> Result<Vec<Example>> {
    let config = Config::default();
    let scans = track(bag, &config, Motion::Odometry, classifier)?;
    let travels = travels(&scans);
    let is_scenery =
        |track: &Person| travels[&track.id] < 2.0 * PASSAGE || track.radius > 1.5 * config.people.radius;
    let tracks = scans.iter().flat_map(|(_, tracks)| tracks).filter(|(track, _)| is_scenery(track));
    Ok(tracks.map(|(_, features)| scenery(features)).collect())
}

pub fn of_passers_by(bag: &Path, classifier: &Arc<Classifier>) -> Result<Vec<Example>> {
    let scans = track(bag, &Config::default(), Motion::Standing, classifier)?;
    let cell = |point: &Point| [point.x, point.y].map(|part| (part / CELL).floor() as i32);
    let (mut presence, travels, mut examples) = (FxHashMap::<_, f64>::default(), travels(&scans), Vec::new());
    for (returns, _) in &scans {
        let round = |[x, y]: [i32; 2]| (0..9).map(move |index| [x + index % 3 - 1, y + index / 3 - 1]);
        for cell in returns.iter().map(cell).flat_map(round).collect::<FxHashSet<_>>() {
            *presence.entry(cell).or_default() += 1.0 / scans.len() as f64;
        }
    }
    for (index, (returns, tracks)) in scans.iter().enumerate() {
        for (track, features) in tracks {
            let own = returns.iter().filter(|point| (*point - track.position).norm() < OWN);
            let Some(rarest) = own.map(|point| presence[&cell(point)]).reduce(f64::min) else { continue };
            if rarest < PRESENCE[0] && travels[&track.id] > PASSAGE {
                let truth = [true, track.velocity.norm() > MOVING].map(Some);
                examples.push(Example { features: *features, truth });
            } else if rarest > PRESENCE[1] && index % SAME_SCENERY == 0 {
                examples.push(scenery(features));
            }
        }
    }
    Ok(examples)
}

fn track(bag: &Path, config: &Config, motion: Motion, classifier: &Arc<Classifier>) -> Result<Scans> {
    let mut scans = Vec::new();
    Bag::open(bag, None)?.track_with(config, motion, classifier.clone(), |snapshot, _, tracker| {
        scans.push((snapshot.returns, tracker.features().collect()));
    });
    Ok(scans)
}

/// The diagonal of the box round each track's places, by its id.
fn travels(scans: &Scans) -> FxHashMap<u64, f64> {
    let mut boxes = FxHashMap::default();
    for (track, _) in scans.iter().flat_map(|(_, tracks)| tracks) {
        let (low, high) = boxes.entry(track.id).or_insert((track.position, track.position));
        (*low, *high) = (track.position.inf(low), track.position.sup(high));
    }
    boxes.into_iter().map(|(id, (low, high))| (id, (high - low).norm())).collect()
}

fn scenery(features: &Features) -> Example {
    Example { features: *features, truth: [Some(false); 2] }
}
