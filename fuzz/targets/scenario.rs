//! A scenario file, beside a small map.

#![no_main]

use heat_nav::sim::Scenario;
use heat_nav_fuzz::{FOLDER, IMAGE, MAP, accepted, samples, sow, write, yaml_leads_out};
use std::env;

const PLAIN: &str = "version: 1\nstart: [1, 1, 0]\n";
const EXTRAS: [&str; 6] = [
    "goal: [4, 1, 0.5]\nposts: [[2, 0, 0.3]]\nchairs: [[3, 3, 0]]\ntables: [[5, 5, 1]]\nlook: Legs",
    "follow: 0\nmap: m.yaml\npeople: [{path: [[1, 2], [3, 2]], reacts: true, look: pram, radius: 0.3}]",
    "goal: &a [4, 1, 1]\nposts: [*a]\nparameters: {heat_node: {ros__parameters: {robot: {radius: 0.4}}}}",
    "goal: [4, 1, 0]\nhardware: {laser: {preset: lds01, beams: 720, rate: 5}, laser_noise: 0.1}",
    "goal: [4, 1, 0]\nhardware: {laser: utm30, command_delay: 0.1, laser_offset: 0,\n  \
     base: {lag: 0.1, dead_band: [0, 0], reserve: 0}, drift: {scale: [0, 0], veer: 0, localiser: [0, 0]}}",
    "follow: diner\ncanteen: {entrance: [1, 1], queue: [[2, 2]], counter: [[3, 3]], seats: [[4, 4]],\n  \
     tray_return: [5, 5], exit: [6, 6], diners_a_minute: 10, open_for: 9}",
];

fn seeds() -> Vec<Vec<u8>> {
    // A built-in map takes far longer to load than a scenario does to parse.
    let shipped = samples("scenarios", "yaml").into_iter().map(|bytes| String::from_utf8(bytes).unwrap());
    let shipped = shipped.map(|text| text.replace("\nmap: ", "\nmap: m.yaml # "));
    shipped.chain(EXTRAS.map(|extra| format!("{PLAIN}{extra}\n"))).map(Vec::from).collect()
}

fn prepare() {
    write("m.yaml", MAP);
    write("m.pgm", IMAGE);
    sow(seeds);
}

libfuzzer_sys::fuzz_target!(init: prepare(), |input: &[u8]| {
    let file = write("s.yaml", input);
    if yaml_leads_out(&file) {
        return;
    }
    // A map with no extension is looked for in the current folder.
    let home = env::current_dir().unwrap();
    env::set_current_dir(&*FOLDER).unwrap();
    let loaded = Scenario::load_with_realism(&file);
    env::set_current_dir(home).unwrap();
    if let Some((scenario, _)) = accepted(&file, loaded) {
        assert!(scenario.start.is_plausible() && scenario.goal.is_plausible());
        heat_nav_fuzz::check_crowd(&scenario);
    }
});
