//! A parameter file, and after the divider one `NAME:=VALUE` a line, taken both as `-p` and as `--set`.

#![no_main]

use heat_nav::config::{Config, Value};
use heat_nav_fuzz::{join, samples, sow, split, write};

fn seeds() -> Vec<Vec<u8>> {
    let nodes = "/r1/**: &a {ros__parameters: {robot: {radius: 0.3}}}\nr1: {heat_node: *a}\namcl: !t\n";
    let footprint = "[[0.3, 0.2], [0.3, -0.2], [-0.3, 0]]";
    let mut seeds = samples("config", "yaml");
    seeds.extend([
        nodes.into(),
        nodes.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        join(format!("robot: {{footprint: {footprint}}}"), format!("heat_node:robot.footprint:={footprint}")),
    ]);
    let entries = Config::default().entries().into_iter();
    seeds.extend(entries.map(|(name, value)| join(format!("{name}: {value}"), format!("{name}:={value}"))));
    seeds
}

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let (file, rules) = split(input);
    let (file, rules) = (write("p.yaml", file), String::from_utf8_lossy(rules.unwrap_or_default()));
    let mut config = Config::default();
    let _ = config.fuzz_arguments(&["--ros-args", "--params-file", file.to_str().unwrap()]);
    for rule in rules.lines().take(2) {
        let _ = config.fuzz_arguments(&["--ros-args", "-p", rule]);
        let _ = rule.split_once(":=").map(|(name, value)| config.set(name, Value::parse(value)));
    }
    assert!(config.robot.inner_radius() > 0.0 && config.robot.outer_radius().is_finite());
});
