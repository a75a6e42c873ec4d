//! Which settings reach a node, and in which order. The rules are rclcpp's.

use super::{
    Config, ConfigError, Value,
    document::{Block, Document, value_of},
};
use crate::input;
use anyhow::{Context, Result, ensure};
use serde_json::Value as Tree;
use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

/// Every ROS node may be given these.
const COMMON: [&str; 4] =
    ["use_sim_time", "enable_stamped_cmd_vel", "qos_overrides", "start_type_description_service"];
/// Each refusal takes a search for the nearest name, and nobody reads more.
const MAX_REFUSALS: usize = 100;
/// Each name that could be the navigator's is matched against every key.
const MAX_NAVIGATORS: usize = 100;

/// Parameter files and single settings, in the order of the command line.
#[derive(Default)]
pub struct Overrides {
    /// Each with its file, or with nothing for a single setting.
    sources: Vec<(String, Vec<Block>)>,
}

impl Overrides {
    /// Takes each `--params-file FILE` and `-p NAME:=VALUE` that follows `--ros-args`.
    #[cfg(any(feature = "ros", test, fuzzing))]
    pub fn from_ros_arguments(mut words: impl Iterator<Item = String>) -> Result<Self> {
        let (mut overrides, mut is_for_ros) = (Self::default(), false);
        while let Some(word) = words.next() {
            let mut next = || words.next().with_context(|| format!("nothing follows {word}"));
            match word.as_str() {
                "--ros-args" | "--" => is_for_ros = word != "--",
                "--params-file" if is_for_ros => overrides.add_file(Path::new(&next()?))?,
                "-p" | "--param" if is_for_ros => {
                    let rule = next()?;
                    let (name, value) =
                        rule.split_once(":=").with_context(|| format!("-p {rule} is not NAME:=VALUE"))?;
                    let (node, name) = name.split_once(':').unwrap_or(("**", name));
                    let value = input::parse_yaml(value).with_context(|| format!("-p {rule}"))?;
                    let key = super::document::join("", node);
                    overrides
                        .sources
                        .push((String::new(), vec![Block { key, settings: vec![(name.into(), value)] }]));
                }
                _ => (),
            }
        }
        Ok(overrides)
    }

    pub fn add_file(&mut self, path: &Path) -> Result<()> {
        self.add(&path.display().to_string(), &input::read_yaml(path)?)
            .with_context(|| path.display().to_string())
    }

    pub(super) fn add(&mut self, file: &str, document: &Document) -> Result<()> {
        self.sources.push((file.into(), document.blocks()?));
        Ok(())
    }

    /// The full name of the one navigator that these settings are for, where no running node can tell.
    pub fn sole_navigator(&self) -> Result<String> {
        let blocks = self.sources.iter().flat_map(|(_, blocks)| blocks);
        let keys = BTreeSet::from_iter(blocks.map(|block| block.key.as_str()));
        let keys = || keys.iter().copied();
        let named = keys().filter(|key| !key.is_empty()).filter_map(|key| {
            let (namespace, name) = key.rsplit_once('/').unwrap_or(("", key));
            let name = if name.starts_with('*') { "heat_node" } else { name };
            let is_ours = name.contains("heat") && name != "heat_sim" || keys().all(|other| other == key);
            let namespace = namespace.replace("/**", "").replace("/*", "/robot");
            is_ours.then(|| format!("{namespace}/{name}"))
        });
        let mut names: Vec<_> = named.collect();
        names.sort();
        names.dedup();
        ensure!(
            names.len() <= MAX_NAVIGATORS,
            "it has parameters for over {MAX_NAVIGATORS} navigators; choose one with --node"
        );
        // A name that only a wildcard suggests gives way to one that the same wildcard matches too.
        let used = Vec::from_iter(keys().filter(|key| names.iter().any(|name| matches(key, name))));
        let sole = names.iter().find(|name| used.iter().all(|key| matches(key, name)));
        ensure!(
            sole.is_some() || names.is_empty(),
            "it has parameters for {}; choose one with --node",
            names.join(" and ")
        );
        Ok(sole.map_or("/heat_node", String::as_str).into())
    }

    /// Applies all that is for a node with one of these full `names`. Returns warnings, or an error that names the
    /// settings that are refused.
    pub fn apply(&self, names: &[&str], config: &mut Config) -> Result<Vec<String>> {
        let (mut warnings, mut refusals) = (Vec::new(), Vec::new());
        let is_ours =
            |block: &&Block| block.key.is_empty() || names.iter().any(|name| matches(&block.key, name));
        for (file, blocks) in
            self.sources.iter().filter(|(_, blocks)| !blocks.iter().any(|block| is_ours(&block)))
        {
            let keys = Vec::from_iter(blocks.iter().take(5).map(|block| block.key.as_str())).join(", ");
            let mut settings = blocks.iter().flat_map(|block| &block.settings);
            let was_meant_for_us = settings.any(|(name, _)| name.contains('.') && Config::is_parameter(name));
            let complaints = if was_meant_for_us { &mut refusals } else { &mut warnings };
            let advice = if is_nav2(blocks) { "; convert a Nav2 file with `heat import`" } else { "" };
            complaints.push(format!(
                "{}nothing applies to {}, since it is for {keys}{advice}",
                prefix(file),
                names.join(" or ")
            ));
        }

        let empty =
            self.sources.iter().filter(|(_, blocks)| blocks.iter().all(|block| block.settings.is_empty()));
        warnings.extend(
            empty.map(|(file, _)| {
                format!("{file}: it sets nothing, so check that the defaults suit the robot")
            }),
        );

        // A robot whose only file is Nav2's would drive on our default footprint and speed.
        let is_set = |(file, blocks): &(String, Vec<Block>)| {
            let mut names =
                blocks.iter().filter(is_ours).flat_map(|block| &block.settings).map(|(name, _)| name);
            names.any(|name| {
                Config::is_parameter(name)
                    && name.contains('.')
                    && (!file.is_empty() || name.starts_with("robot."))
            })
        };
        if let Some((file, _)) = self
            .sources
            .iter()
            .find(|(_, blocks)| is_nav2(blocks))
            .filter(|_| !self.sources.iter().any(is_set))
        {
            refusals.push(format!("{file}: it is a Nav2 file, and nothing else describes the robot; convert it with `heat import`"));
        }

        // Blocks of one key are merged where that key first stands. After that, the later setting wins.
        let blocks = self
            .sources
            .iter()
            .flat_map(|(file, blocks)| blocks.iter().filter(is_ours).map(move |block| (file, block)));
        let (mut blocks, mut ranks) = (Vec::from_iter(blocks), BTreeMap::new());
        (0..).zip(&blocks).for_each(|(rank, (_, block))| _ = ranks.entry(block.key.clone()).or_insert(rank));
        blocks.sort_by_key(|(_, block)| ranks[&block.key]);
        let mut winners = BTreeMap::new();
        for (file, block) in blocks {
            // Only a file can be shared with other nodes.
            let is_shared = block.key.ends_with('*') && !file.is_empty();
            winners.extend(
                block
                    .settings
                    .iter()
                    .map(|(name, leaf)| (name.trim().to_lowercase(), (file, is_shared, name, leaf))),
            );
        }
        let mut foreign = Vec::new();
        for (known, (file, is_shared, name, leaf)) in winners {
            let is_common = COMMON.iter().any(|common| known.split('.').next() == Some(common));
            if !Config::is_parameter(&known)
                && (is_common || is_shared && !Config::resembles_parameter(&known))
            {
                foreign.extend((!is_common).then_some(name.as_str()));
            } else if let Err(error) = set(config, name, leaf) {
                if refusals.len() >= MAX_REFUSALS {
                    refusals.push("and more".into());
                    break;
                }
                refusals.push(format!("{}{error}", prefix(file)));
            }
        }
        ensure!(refusals.is_empty(), "{}", refusals.join("\n"));
        if !foreign.is_empty() {
            warnings.push(format!(
                "left to other nodes, since we have no such parameters: {}",
                foreign.join(", ")
            ));
        }
        Ok(warnings)
    }
}

fn is_nav2(blocks: &[Block]) -> bool {
    blocks.iter().any(|block| block.key.ends_with("controller_server"))
}

fn prefix(file: &str) -> String {
    if file.is_empty() { String::new() } else { format!("{file}: ") }
}

/// A number or a switch may be in quotes.
fn set(config: &mut Config, name: &str, leaf: &Tree) -> Result<()> {
    let outcome = config.set(name, value_of(name, leaf)?);
    Ok(match (outcome, leaf) {
        (Err(ConfigError::Invalid { .. }), Tree::String(text)) => config.set(name, Value::parse(text)),
        (outcome, _) => outcome,
    }?)
}

/// Whether a node key fits a node's full name. `*` stands for one part of a name, and `**` for any number of parts.
fn matches(key: &str, name: &str) -> bool {
    let parts = Vec::from_iter(name.split('/').filter(|part| !part.is_empty()));
    // rclcpp takes a bare name for one in the root namespace. Files of version 1 rely on its fitting in any.
    if parts.last() == Some(&key) {
        return true;
    }
    // For each count of the name's parts: whether the key so far can take just so many.
    let mut fits = vec![false; parts.len() + 1];
    fits[0] = true;
    for token in key.split('/').filter(|token| !token.is_empty()) {
        if token == "**" {
            (1..fits.len()).for_each(|count| fits[count] |= fits[count - 1]);
        } else {
            (1..fits.len())
                .rev()
                .for_each(|count| fits[count] = fits[count - 1] && ["*", parts[count - 1]].contains(&token));
            fits[0] = false;
        }
    }
    fits[parts.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overrides(text: &str) -> Overrides {
        let mut overrides = Overrides::default();
        overrides.add("my.yaml", &input::parse_yaml(text).unwrap()).unwrap();
        overrides
    }

    /// The top speed and the warnings of `/r1/heat_node`, or its refusal.
    fn read(text: &str) -> Result<(f64, String), String> {
        let mut config = Config::default();
        let warnings =
            overrides(text).apply(&["/r1/heat_node"], &mut config).map_err(|error| error.to_string())?;
        Ok((config.robot.max_speed, warnings.concat()))
    }

    fn block(key: &str, speed: f64) -> String {
        format!("{key}: {{ros__parameters: {{robot: {{max_speed: {speed}}}}}}}\n")
    }

    #[test]
    fn an_empty_file_gets_a_warning_and_a_nav2_file_alone_is_refused() {
        for text in ["", "\n", "# to do\n"] {
            assert!(read(text).unwrap().1.starts_with("my.yaml: it sets nothing"), "{text:?}");
        }
        let nav2 = "controller_server: {ros__parameters: {controller_frequency: 20.0}}\n";
        assert!(read(nav2).unwrap_err().contains("heat import"));
        assert_eq!(read(&format!("{nav2}{}", block("heat_node", 0.2))).unwrap().0, 0.2);
    }

    #[test]
    fn keys_match_as_the_design_of_ros_2_names_says() {
        for key in [
            "/**",
            "/**/heat_node",
            "/*/heat_node",
            "/r1/**",
            "/r1/*",
            "/*/*",
            "/**/r1/**",
            "r1/heat_node",
            "heat_node",
        ] {
            assert_eq!(read(&block(key, 0.2)), Ok((0.2, String::new())), "{key}");
        }
        assert_eq!(read(&format!("r1:\n  {}", block("heat_node", 0.2))).unwrap().0, 0.2);
        for key in ["/*", "/heat_node", "/r2/**", "/*/*/heat_node", "/**/heat_nav", "/r1"] {
            assert!(read(&block(key, 0.2)).unwrap_err().starts_with("my.yaml: nothing applies"), "{key}");
        }
    }

    #[test]
    fn a_later_key_wins_and_a_repeated_one_is_merged_where_it_first_stood() {
        assert_eq!(read(&(block("/r1/heat_node", 0.3) + &block("/**", 0.2))).unwrap().0, 0.2);
        assert_eq!(read(&(block("/**", 9.0) + &block("/r1/*", 0.3) + &block("/**", 0.2))).unwrap().0, 0.3);
        assert_eq!(read("robot: {max_speed: 0.2}\nrobot: {radius: 0.3}").unwrap().0, 0.2);
    }

    #[test]
    fn other_nodes_settings_are_tolerated_under_a_wildcard_and_near_misses_are_not() {
        let shared = |setting: &str| read(&format!("/**: {{ros__parameters: {{{setting}}}}}"));
        assert!(shared("autostart: true, FollowPath: {vx_max: 1}").unwrap().1.contains("autostart"));
        for miss in [
            "max_speed: 0.2",
            "robot: {top_speed: 0.2}",
            "robt: {fastest: 0.2}",
            "use_maps: false",
            "robot_radius: 1",
        ] {
            assert!(shared(miss).unwrap_err().starts_with("my.yaml: unknown parameter"), "{miss}");
        }
        assert!(read("/r1/heat_node: {ros__parameters: {autostart: true}}").is_err());
        assert!(read("amcl: {ros__parameters: {use_sim_time: true}}").unwrap().1.contains("nothing applies"));
    }

    #[test]
    fn the_navigator_is_found_unless_the_file_is_for_two() {
        let sole = |keys: &[&str]| {
            overrides(&String::from_iter(keys.iter().map(|key| block(key, 0.2)))).sole_navigator()
        };
        assert_eq!(sole(&["/**", "amcl"]).unwrap(), "/heat_node");
        assert_eq!(sole(&["/**", "/r1/**", "/r1/heat_node", "heat_sim"]).unwrap(), "/r1/heat_node");
        assert_eq!(sole(&["navigator"]).unwrap(), "/navigator");
        assert!(sole(&["/r1/heat_node", "/r2/heat_node"]).unwrap_err().to_string().contains("--node"));
    }

    #[test]
    fn files_that_would_take_minutes_or_gigabytes_are_refused() {
        let long = format!("? {}\n: {{a: 1}}", "k".repeat(2000));
        for (text, cause) in
            [(long, "1000 bytes long"), (format!("{{{}}}", "a,".repeat(100_001)), "settings")]
        {
            let error = Overrides::default().add("", &input::parse_yaml(&text).unwrap()).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
        let unknown = String::from_iter((0..500).map(|number| format!("k{number}: 1\n")));
        assert_eq!(read(&unknown).unwrap_err().lines().count(), MAX_REFUSALS + 1);
        let fleet =
            overrides(&String::from_iter((0..500).map(|number| block(&format!("heat{number}"), 0.2))));
        assert!(fleet.sole_navigator().unwrap_err().to_string().contains("over 100 navigators"));
        fleet.apply(&["/heat7"], &mut Config::default()).unwrap();
    }

    #[test]
    fn single_settings_count_only_among_ros_arguments_and_for_their_node() {
        let line = "-p robot.radius:=9 --ros-args -r a:=b -p robot.max_speed:=.5 --param heat_node:frames.base:='1' -- -p x:=1";
        let (overrides, mut config) =
            (Overrides::from_ros_arguments(line.split(' ').map(String::from)).unwrap(), Config::default());
        overrides.apply(&["/heat_node"], &mut config).unwrap();
        assert_eq!(
            (config.robot.max_speed, config.frames.base.as_str(), config.robot.radius),
            (0.5, "1", 0.25)
        );
    }
}
