//! Scenarios in YAML. `docs/simulator.md` explains each key.

use super::{
    Crowd, Followed, Look, Pedestrian, Realism, Scenario, Venue, Walker, Walls, World,
    building::{Building, Cue, DoorEntry, GroupEntry, MoverEntry, RampEntry, RobotEntry, TaskEntry},
    builtin,
    canteen_file::{CanteenEntry, check_place_count, places},
    hardware_file::HardwareEntry,
    numbers::{points, pose, posts, within},
    throng::Throng,
};
use crate::{
    config::{Config, Document},
    geometry::{Disc, Point, Pose},
    input,
    people::Person,
};
use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::Value as Tree;
use std::{path::Path, sync::Arc};

const VERSION: u64 = 1;
const TIME_LIMIT: f64 = 120.0;
/// A recording keeps everyone at every step, in about 3 kB for each second of each person.
const MAX_PEOPLE: usize = Person::MAX_REPORTED;
const MAX_PERSON_SECONDS: f64 = 1e6;
/// Of doors, groups, movers and ramps, each.
const MAX_FIXTURES: usize = 100;
/// Each other robot has a navigator, of about 20 MB.
const MAX_ROBOTS: usize = 15;
/// From the middle of a piece of furniture to each leg along x and y, and the leg's radius, m.
const CHAIR: [f64; 3] = [0.2, 0.2, 0.012];
const TABLE: [f64; 3] = [0.55, 0.35, 0.025];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScenarioFile {
    #[serde(rename = "version")]
    _version: u64,
    map: Option<String>,
    start: [f64; 3],
    goal: Option<[f64; 3]>,
    follow: Option<Tree>,
    canteen: Option<CanteenEntry>,
    #[serde(default)]
    waypoints: Vec<[f64; 2]>,
    #[serde(default)]
    posts: Vec<[f64; 3]>,
    #[serde(default)]
    chairs: Vec<[f64; 3]>,
    #[serde(default)]
    tables: Vec<[f64; 3]>,
    #[serde(default)]
    people: Vec<WalkerEntry>,
    #[serde(default)]
    look: Look,
    #[serde(default)]
    doors: Vec<DoorEntry>,
    #[serde(default)]
    groups: Vec<GroupEntry>,
    #[serde(default)]
    movers: Vec<MoverEntry>,
    #[serde(default)]
    ramps: Vec<RampEntry>,
    #[serde(default)]
    robots: Vec<RobotEntry>,
    task: Option<TaskEntry>,
    report_people: Option<bool>,
    time_limit: Option<f64>,
    #[serde(default)]
    hardware: HardwareEntry,
    parameters: Option<Document>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct WalkerEntry {
    path: Vec<[f64; 2]>,
    speed: Option<f64>,
    start: Option<f64>,
    repeat: Option<bool>,
    radius: Option<f64>,
    look: Option<Look>,
    #[serde(default)]
    reacts: bool,
    asked_within: Option<f64>,
    /// Of a group's member.
    #[serde(skip)]
    leaves_at: Option<f64>,
}

impl Scenario {
    /// Loads a scenario file, or the built-in scenario of that name. Its map's warnings are logged.
    ///
    /// It leaves out the building and how the hardware differs from the ideal, which [`Self::load_with_realism`] gives.
    pub fn load(path: &Path) -> Result<Self> {
        Ok(Self::load_with_realism(path)?.0)
    }

    /// The same, with the laser, the base, the drift, the looks and the building that the file asks for.
    pub fn load_with_realism(path: &Path) -> Result<(Self, Realism)> {
        let text = match builtin::scenario(path)? {
            Some(text) => text.to_owned(),
            None => input::read_text(path, input::MAX_YAML_BYTES)?,
        };
        Self::parse(&text, path).with_context(|| format!("scenario {}", path.display()))
    }

    fn parse(text: &str, path: &Path) -> Result<(Self, Realism)> {
        // A later format may have new keys, and its version is the better thing to complain of.
        let tree: Tree = input::parse_yaml(text)?;
        let version =
            tree.get("version").context("`version` is missing; begin the file with `version: 1`")?;
        ensure!(
            *version == VERSION,
            "`version` is {version}, but this program reads only the number {VERSION}"
        );
        ensure!(tree.get("map") != Some(&Tree::Null), "`map` is empty; leave the key out for open ground");
        let mut file: ScenarioFile = input::parse_yaml(text)?;
        file.add_groups()?;
        let mut config = Config { use_map: file.map.is_some(), ..Config::default() };
        file.parameters
            .iter()
            .try_for_each(|document| config.apply_document(document))
            .context("`parameters`")?;
        let (people, seconds) = (file.people.len(), file.time_limit.unwrap_or(TIME_LIMIT));
        ensure!(
            people <= MAX_PEOPLE && (people as f64 * seconds <= MAX_PERSON_SECONDS || seconds.is_nan()),
            "`people` holds {people} for a `time_limit` of {seconds} s; the limits are {MAX_PEOPLE} people, and \
             {MAX_PERSON_SECONDS} for people times seconds"
        );
        ensure!(file.map.is_some() || !config.use_map, "`use_map` is true, but `map` is missing");
        let (hardware, mut realism) = file.hardware.read()?;
        let looks = file.people.iter().enumerate();
        realism.looks =
            looks.filter_map(|(index, entry)| entry.look.map(|look| (file.id_of(index), look))).collect();
        realism.look = file.look;
        let start = pose("start", file.start)?;
        let task = file.task.as_ref().map(|task| task.read(start)).transpose().context("`task`")?;
        let (task, end) = task.unzip();
        realism.building = Building { task, ..file.building()? };
        realism.notices.extend(realism.building.cues.keys().map(|id| (*id, f64::INFINITY)));
        let scenario = Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            config,
            hardware,
            world: file.world(path.parent().unwrap_or(Path::new("")))?,
            start,
            waypoints: points("waypoints", &file.waypoints)?,
            goal: end.map_or_else(|| pose("goal", file.goal.unwrap_or(file.start)), Ok)?,
            follow: file.followed()?,
            finish_radius: None,
            lead_in: 0.0,
            time_limit: within("time_limit", seconds, 0.1..=3600.0)?,
            report_people: file.report_people.unwrap_or(true),
        };
        Ok((scenario, realism))
    }
}

/// The four legs of a chair at this `pose`.
pub(super) fn chair_legs(pose: &Pose) -> [Disc; 4] {
    legs(CHAIR, pose)
}

fn legs([x, y, radius]: [f64; 3], pose: &Pose) -> [Disc; 4] {
    [[x, y], [x, -y], [-x, -y], [-x, y]].map(|corner| Disc { centre: pose.transform(corner.into()), radius })
}

impl ScenarioFile {
    /// Puts the groups' members after the other people.
    fn add_groups(&mut self) -> Result<()> {
        self.people.iter_mut().for_each(|entry| entry.reacts |= entry.asked_within.is_some());
        let members = |group: &GroupEntry| {
            let member = |path| WalkerEntry {
                path,
                reacts: true,
                leaves_at: Some(group.leaves_at.unwrap_or(f64::INFINITY)),
                ..WalkerEntry::default()
            };
            Ok(Vec::from_iter(group.paths()?.into_iter().map(member)))
        };
        self.people.extend(read_all("groups", &self.groups, MAX_FIXTURES, members)?.into_iter().flatten());
        Ok(())
    }

    fn building(&self) -> Result<Building> {
        let cue = |entry: &WalkerEntry| {
            let asked = entry.asked_within.map(|gap| within("asked_within", gap, 0.1..=20.0)).transpose()?;
            Ok(asked.map(Cue::Asked).or(entry.leaves_at.map(Cue::Time)))
        };
        let cues = read_all("people", &self.people, MAX_PEOPLE, cue)?.into_iter().enumerate();
        Ok(Building {
            doors: read_all("doors", &self.doors, MAX_FIXTURES, DoorEntry::read)?,
            movers: read_all("movers", &self.movers, MAX_FIXTURES, MoverEntry::read)?,
            ramps: read_all("ramps", &self.ramps, MAX_FIXTURES, RampEntry::read)?,
            robots: read_all("robots", &self.robots, MAX_ROBOTS, RobotEntry::read)?,
            cues: cues.filter_map(|(index, cue)| cue.map(|cue| (self.id_of(index), cue))).collect(),
            ..Building::default()
        })
    }

    fn world(&self, folder: &Path) -> Result<World> {
        let walls = |name: &String| {
            let is_file = Path::new(name).extension().is_some();
            let map = builtin::load_map(&if is_file { folder.join(name) } else { name.into() })?;
            map.warnings.iter().for_each(|warning| tracing::warn!("{name}: {warning}"));
            anyhow::Ok(Arc::new(Walls::new(map.grid)))
        };
        let mut world = World {
            walls: self.map.as_ref().map(walls).transpose()?,
            posts: posts("posts", &self.posts)?,
            crowd: Crowd::Scripted(Vec::new()),
            venue: Arc::default(),
        };
        for (key, rows, size) in [("chairs", &self.chairs, CHAIR), ("tables", &self.tables, TABLE)] {
            for row in rows {
                world.posts.extend(legs(size, &pose(key, *row)?));
            }
        }
        let stops = self.people.iter().filter(|entry| entry.reacts).map(|entry| entry.path.len());
        check_place_count(stops.chain(self.canteen.as_ref().map(CanteenEntry::place_count)).sum(), &world)?;
        let (mut walkers, mut roamers) = (Vec::new(), Vec::new());
        for (index, entry) in self.people.iter().enumerate() {
            let key = || format!("`people[{index}]`");
            let walker = entry.walker().with_context(key)?;
            match entry.reacts {
                true => roamers.push((walker, places("path", &entry.path, &world).with_context(key)?)),
                false => walkers.push(walker),
            }
        }
        let canteen =
            self.canteen.as_ref().map(|entry| entry.canteen(&world)).transpose().context("`canteen`")?;
        (world.crowd, world.venue) = (Crowd::Scripted(walkers), Arc::new(Venue { roamers, canteen }));
        Ok(world)
    }

    fn followed(&self) -> Result<Option<Followed>> {
        if self.task.is_some() {
            ensure!(
                self.goal.is_none() && self.waypoints.is_empty() && self.follow.is_none(),
                "`task` rules out `goal`, `waypoints` and `follow`"
            );
            return Ok(None);
        }
        let Some(whom) = &self.follow else {
            ensure!(self.goal.is_some(), "`goal` is missing, and there is no `task` and nobody to `follow`");
            return Ok(None);
        };
        ensure!(
            self.goal.is_none() && self.waypoints.is_empty(),
            "`follow` rules out `goal` and `waypoints`"
        );
        if whom == "diner" {
            ensure!(self.canteen.is_some(), "`follow` is `diner`, but `canteen` is missing");
            return Ok(Some(Followed::Diner));
        }
        let index = whom.as_u64().map(|index| index as usize).filter(|index| *index < self.people.len());
        let index = index
            .with_context(|| format!("`follow` must be `diner` or an index into `people`, not {whom}"))?;
        let entry = &self.people[index];
        let end = entry
            .path
            .last()
            .filter(|_| entry.repeat != Some(true))
            .context("`follow` needs someone whose path ends")?;
        Ok(Some(Followed::Walker(self.id_of(index), Point::from(*end))))
    }

    /// The simulator's id for an entry of `people`.
    fn id_of(&self, index: usize) -> u64 {
        let reacts = self.people[index].reacts;
        let rank = self.people[..index].iter().filter(|other| other.reacts == reacts).count() as u64;
        rank + if reacts { Throng::FIRST_ID } else { 0 }
    }
}

/// Reads up to `most` entries of a list. An error names the entry.
fn read_all<E, T>(key: &str, entries: &[E], most: usize, read: impl Fn(&E) -> Result<T>) -> Result<Vec<T>> {
    ensure!(entries.len() <= most, "`{key}` holds {}, over the limit of {most}", entries.len());
    entries
        .iter()
        .enumerate()
        .map(|(index, entry)| read(entry).with_context(|| format!("`{key}[{index}]`")))
        .collect()
}

impl WalkerEntry {
    fn walker(&self) -> Result<Walker> {
        ensure!(!self.path.is_empty(), "`path` needs at least one point");
        Ok(Walker {
            path: points("path", &self.path)?,
            speed: within("speed", self.speed.unwrap_or(1.0), 0.01..=10.0)?,
            start: within("start", self.start.unwrap_or(0.0), -3600.0..=3600.0)?,
            repeat: self.repeat.unwrap_or(false),
            radius: within("radius", self.radius.unwrap_or(Pedestrian::RADIUS), 0.05..=1.0)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use proptest::{prelude::*, test_runner::RngSeed};

    const TEXT: &str = "version: 1\nstart: [0, 0, 0]\ngoal: [4, 1, 0.5]\nposts: [[2, 0, 0.3]]\n\
                        people: [{path: [[1, 2], [3, 2]], speed: 0.5}]\nparameters: {robot: {radius: 0.4}}\n";

    #[test]
    fn a_scenario_without_a_map_is_open_ground() {
        let (scenario, realism) = Scenario::parse(TEXT, Path::new("yard.yaml")).unwrap();
        assert_eq!(realism, Realism::default());
        assert_eq!((scenario.name.as_str(), scenario.goal), ("yard", Pose::new(4.0, 1.0, 0.5)));
        assert_eq!((scenario.config.use_map, scenario.config.robot.radius), (false, 0.4));
        assert_eq!(scenario.world.crowd.at(2.0)[0].body.centre, Point::new(2.0, 2.0));
    }

    #[test]
    fn a_preset_is_changed_key_by_key_and_furniture_stands_on_four_legs() {
        let more = "hardware: {laser: {preset: LDS01, beams: 720}}\nlook: Legs\nchairs: [[3, 3, 0]]\n";
        let text = TEXT.replace("0.5}]", "0.5, look: pram}]") + more;
        let (scenario, realism) = Scenario::parse(&text, Path::new("")).unwrap();
        assert_eq!((realism.laser.beams, realism.laser.rate), (720, 5.0));
        assert_eq!(
            (realism.look, realism.looks[&0], scenario.world.posts.len()),
            (Look::Legs, Look::Pram, 5)
        );
    }

    #[test]
    fn a_crowd_that_would_fill_the_memory_is_refused() {
        for (people, seconds) in [(2001, 10), (300, 3600)] {
            let people = "{path: [[1, 1]]},".repeat(people);
            let text = format!(
                "version: 1\nstart: [0, 0, 0]\ngoal: [1, 0, 0]\ntime_limit: {seconds}\npeople: [{people}]"
            );
            assert!(
                Scenario::parse(&text, Path::new("")).unwrap_err().to_string().contains("the limits are")
            );
        }
    }

    #[test]
    fn mistakes_are_refused_by_name() {
        let cases = [
            ("posts", "pots", "unknown field `pots`"),
            ("speed", "pace", "unknown field `pace`"),
            ("version: 1", "version: 2\nweather: rain", "`version` is 2"),
            ("speed: 0.5", "speed: .nan", "`people[0]`: `speed` must be"),
            ("1, 0.5]", "1, 90]", "yaw is in radians"),
            ("version: 1", "version: 1\nmap:", "`map` is empty"),
            ("goal: [4, 1, 0.5]", "", "`goal` is missing"),
            ("goal: [4, 1, 0.5]", "follow: 1", "an index into `people`"),
            ("goal: [4, 1, 0.5]", "follow: diner", "`canteen` is missing"),
            ("[3, 2]]", "[2, 0]], reacts: true", "`people[0]`: `path`: nobody fits at [2, 0]"),
            ("version: 1", "version: 1\nhardware: {laser: sick}", "choose from utm30"),
            ("version: 1", "version: 1\nhardware: {laser: {beam: 9}}", "unknown field `beam`"),
            ("version: 1", "version: 1\nhardware: {laser: {rate: 0}}", "`hardware.laser.rate` must be"),
            ("version: 1", "version: 1\nhardware: {base: {lag: -1}}", "`hardware.base.lag` must be"),
            (
                "version: 1",
                "version: 1\ndoors: [{between: [[1, 1], [1, 1]]}]",
                "`doors[0]`: the door's width",
            ),
            (
                "version: 1",
                "version: 1\ngroups: [{at: [9, 9, 0], count: 3, leaves_at: 5}]",
                "`groups[0]`: `leaves_at` and",
            ),
            ("version: 1", "version: 1\nmovers: [{path: [[1, 1]]}]", "`movers[0]`: `path` needs"),
            (
                "version: 1",
                "version: 1\nramps: [{foot: [1, 1, 0], length: .nan}]",
                "`ramps[0]`: `length` must",
            ),
            (
                "version: 1",
                "version: 1\nrobots: [{start: [1, 1, 0], goals: []}]",
                "`robots[0]`: `goals` needs",
            ),
            ("goal: [4, 1, 0.5]", "task: {spin: 1, wait: 1}", "`task`: it needs exactly one"),
            ("version: 1", "version: 1\ntask: {spin: 1}", "`task` rules out"),
            ("radius", "radios", "`robot.radius`"),
            ("version: 1", "version: 1\nmap: kitchen", "canteen"),
        ];
        for (old, new, cause) in cases {
            let error = format!("{:#}", Scenario::parse(&TEXT.replace(old, new), Path::new("")).unwrap_err());
            assert!(error.contains(cause), "{error}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), ..ProptestConfig::default() })]

        #[test]
        fn a_damaged_file_gives_an_error_or_a_sound_scenario(place in 0..TEXT.len(), patch in "[ -~]{0,4}") {
            let text = format!("{}{patch}{}", &TEXT[..place], &TEXT[place + 1..]);
            if let Ok((scenario, _)) = Scenario::parse(&text, Path::new("")) {
                prop_assert!(scenario.start.is_plausible() && scenario.goal.is_plausible());
                prop_assert!(scenario.world.crowd.at(1.0).iter().all(|person| person.body.centre.norm() < 1e8));
            }
        }
    }
}
