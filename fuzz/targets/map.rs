//! A map's YAML and, after the divider, its image. With no divider, a MovingAI map.

#![no_main]

use heat_nav::map::{self, Lattice};
use heat_nav_fuzz::{IMAGE, MAP, accepted, join, samples, sow, split, write, yaml_leads_out};
use image::{DynamicImage, ImageFormat, ImageReader};
use std::io::Cursor;

fn seeds() -> Vec<Vec<u8>> {
    let mut images = samples("maps", "png");
    let grey = image::load_from_memory(IMAGE).unwrap();
    let kinds: [DynamicImage; 4] =
        [grey.to_rgba8().into(), grey.to_rgb8().into(), grey.to_luma_alpha16().into(), grey];
    for format in [ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Pnm] {
        images.extend(kinds.iter().filter_map(|image| {
            let mut bytes = Cursor::new(Vec::new());
            image.write_to(&mut bytes, format).ok().map(|()| bytes.into_inner())
        }));
    }
    images.push(b"P5 2 1 65535\n\x00\x00\xcd\xcd".into());
    let mut seeds = Vec::from_iter(images.iter().map(|image| join(MAP, image)));
    seeds.extend(samples("maps", "yaml").iter().map(|yaml| join(yaml, IMAGE)));
    seeds.extend(["scale", "raw"].map(|mode| join(format!("{MAP}mode: {mode}"), IMAGE)));
    seeds.push(join(MAP.replace("m.pgm", "C:\\maps\\m.pgm"), IMAGE));
    seeds.push(b"type octile\nheight 2\nwidth 4\nmap\n.@TW\nGSO.\n".into());
    seeds
}

/// An image that is large but within the limit takes seconds, and reaches no other code.
fn is_slow(image: &[u8]) -> bool {
    let size = ImageReader::new(Cursor::new(image)).with_guessed_format().unwrap().into_dimensions();
    size.is_ok_and(|(x, y)| (1 << 18..=Lattice::MAX_CELLS).contains(&(x as usize * y as usize)))
}

libfuzzer_sys::fuzz_target!(init: sow(seeds), |input: &[u8]| {
    let file = match split(input) {
        (text, None) => write("m.map", text),
        (yaml, Some(image)) => {
            write("m.pgm", image);
            let file = write("m.yaml", yaml);
            if is_slow(image) || yaml_leads_out(&file) {
                return;
            }
            file
        }
    };
    if let Some(map) = accepted(&file, map::load(&file)) {
        map.grid.validate().unwrap();
    }
});
