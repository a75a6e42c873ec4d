//! An episode file and, after the divider, a table that serves as recorded crowd, BARN world and DynaBARN keyframes.

#![no_main]

use heat_nav::{
    config::Config,
    input,
    sim::{Episode, RecordedCrowd},
};
use heat_nav_fuzz::{FOLDER, IMAGE, MAP, accepted, check_crowd, join, leads_out, sow, split, write};
use std::{fs, os::unix::fs::symlink};

const TABLE: &str = "crowds/eth/trajectories.txt";

fn seeds() -> Vec<Vec<u8>> {
    let common = r#""name":"a","start":[1,1,0],"goal":[2,3,1],"tolerance":1,"limit":50,"best_seconds":6.8"#;
    let worlds = [
        (r#""robot":"jackal","barn":0,"mirrored":true"#, "x,y\n-1,2\n-2.5,3\n"),
        (r#""robot":"service","crowd":"eth","time":2"#, "0 1 0 0\n40\t1\t1 1\n10 2 0.5 1\n90 2 1 0\n"),
        (r#""robot":"jackal","dynabarn":0,"time":3"#, "world\n0,0,20,0,1,1\n0,0,20,9,2,2\n1,1,9,0,0,0\n"),
        (r#""robot":"service","map":"m.yaml","unmapped":[[3,3,0.2]],"told":true,"laser":"lds01""#, ""),
        (
            r#""robot":"service","map":"m.yaml","real":["legs","belongings","flaws","sweep","drift","lag"]"#,
            "",
        ),
        (r#""robot":"service","map":"m.yaml","walkers":[{"route":[[1,2],[3,2]],"speed":1,"notices":2}]"#, ""),
    ];
    worlds.map(|(world, table)| join(format!("{{{common},{world}}}\n"), table)).into()
}

fn prepare() {
    write("maps/m.yaml", MAP);
    write("maps/m.pgm", IMAGE);
    for name in ["barn/worlds/world_0.csv", "dynabarn/keyframes.csv"] {
        let link = FOLDER.join(name);
        fs::create_dir_all(link.parent().unwrap()).unwrap();
        symlink(FOLDER.join(TABLE), link).unwrap();
    }
    sow(seeds);
}

libfuzzer_sys::fuzz_target!(init: prepare(), |input: &[u8]| {
    let (lines, table) = split(input);
    let (file, table) = (write("e.jsonl", lines), write(TABLE, table.unwrap_or_default()));
    let text = input::read_text(&file, 1 << 30).unwrap();
    // A room that is large but within the limit takes a second to build, and reaches no other code.
    let is_slow = accepted(&table, RecordedCrowd::of_scene(&FOLDER, "eth")).is_some_and(|crowd| {
        let size = crowd.bounds().1 - crowd.bounds().0;
        size.max() < 498.0 && size.product() > 400.0
    });
    if is_slow || text.lines().flat_map(serde_json::from_str).any(|tree| leads_out(&tree)) {
        return;
    }
    let loaded = Episode::load_with_realism(&file, &FOLDER, "", &Config::default());
    accepted(&file, loaded).iter().flatten().for_each(|(episode, _)| check_crowd(&episode.scenario));
});
