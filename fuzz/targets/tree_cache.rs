//! A byte that picks the branch set, and then a cached tree. What is accepted is searched.

#![no_main]

use heat_nav::config::Config;
use heat_nav_fuzz::sow;

/// The bits of the first byte. Unless it is taken whole, the file gets a sound header and checksum.
const STEERING: u8 = 1;
const WHOLE: u8 = 2;

fn config(flags: u8) -> Config {
    let mut config = Config::default();
    (config.precomputed.steering, config.precomputed.tries) = (flags & STEERING != 0, 4);
    config
}

fn seeds() -> Vec<Vec<u8>> {
    let seed = |(flags, depth)| {
        let mut config = config(flags);
        config.precomputed.depth = depth;
        [vec![flags], config.fuzz_tree_words()].concat()
    };
    [(0, 1), (0, 2), (0, 4), (STEERING, 1), (STEERING, 2), (WHOLE, 1)].map(seed).into()
}

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let [flags, bytes @ ..] = input else { return };
    let (header, mut file) = ("tree\n", bytes.to_vec());
    if flags & WHOLE == 0 {
        file.splice(..0, header.bytes());
        file.extend(crc32fast::hash(&file).to_le_bytes());
    }
    assert!(config(*flags).fuzz_tree_file(&file, header).iter().flatten().all(|x| x.is_finite()));
});
