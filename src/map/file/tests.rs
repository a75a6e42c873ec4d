use super::*;
use image::{DynamicImage, GrayAlphaImage, GrayImage, ImageFormat};
use proptest::{prelude::*, test_runner::RngSeed};
use std::fs;

const YAML: &str = "image: m.img\nresolution: 0.5\norigin: [1, 2, 0.3]\nnegate: 0\n\
                    occupied_thresh: 0.65\nfree_thresh: 0.196\n";
/// Black and unknown grey above white and mid grey.
const PGM: &[u8] = b"P5\n# made here\n2 2\n255\n\x00\xcd\xfe\x64";
const CELLS: [i8; 4] = [0, -1, 100, -1];

fn load_files(yaml: &str, image: &[u8]) -> Result<LoadedMap> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("m.img"), image)?;
    fs::write(folder.path().join("m.yaml"), yaml)?;
    load(&folder.path().join("m.yaml"))
}

fn cells(yaml: &str, image: &[u8]) -> Vec<i8> {
    load_files(yaml, image).unwrap().grid.cells
}

fn encode(image: DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn every_format_depth_and_colour_gives_the_same_cells() {
    let grey = DynamicImage::from(GrayImage::from_raw(2, 2, vec![0, 205, 254, 100]).unwrap());
    let images = [
        PGM.to_vec(),
        b"P2\r\n# text\r\n2 2\r\n255\r\n0 205\r\n254 100\r\n".to_vec(),
        b"P2 2 2 100 0 70 100 40".to_vec(),
        b"P5 2 2 65535\n\x00\x00\xcd\xcd\xfe\x00\x64\xff".to_vec(),
        encode(grey.clone(), ImageFormat::Png),
        encode(grey.to_luma16().into(), ImageFormat::Png),
        encode(grey.to_rgb16().into(), ImageFormat::Png),
        encode(grey.to_rgb8().into(), ImageFormat::Bmp),
        // A grey BMP is stored with a palette.
        encode(grey, ImageFormat::Bmp),
    ];
    for (case, image) in images.iter().enumerate() {
        let map = load_files(YAML, image).unwrap();
        assert_eq!((map.grid.cells, map.warnings.len()), (CELLS.to_vec(), 1), "image {case}");
        assert!(map.warnings[0].contains("AMCL ignores"));
        assert_eq!(map.grid.lattice.origin, crate::geometry::Pose::new(1.0, 2.0, 0.3));
    }
}

#[test]
fn modes_and_negate_follow_map_server() {
    assert_eq!(cells(&YAML.replace("negate: 0", "negate: true"), PGM), [100, -1, 0, 100]);
    // Grey 100 is 60.8% dark, which is 91% of the way from 0.196 to 0.65.
    assert_eq!(cells(&format!("{YAML}mode: scale"), PGM), [0, 91, 100, 0]);
    assert_eq!(cells(&format!("{YAML}mode: Raw"), PGM), [-1, 100, 0, -1]);
}

#[test]
fn a_dark_opaque_wall_is_a_wall_and_what_is_not_opaque_is_unknown() {
    let image = GrayAlphaImage::from_raw(3, 1, vec![60, 255, 255, 0, 255, 254]).unwrap();
    let png = encode(image.into(), ImageFormat::Png);
    assert_eq!(cells(YAML, &png), [100, -1, -1]);
    assert_eq!(cells(&format!("{YAML}mode: scale"), &png), [100, -1, -1]);
}

#[test]
fn unknown_grey_that_loads_as_free_is_warned_of() {
    let map = load_files(&YAML.replace("0.196", "0.25"), PGM).unwrap();
    assert_eq!(map.grid.cells, [0, -1, 100, 0]);
    assert!(map.warnings[0].contains("`free_thresh` is 0.25"));
}

#[test]
fn a_stale_absolute_path_falls_back_with_a_warning() {
    for stale in ["/no/such/folder/m.img", "C:\\maps\\m.img"] {
        let map = load_files(&YAML.replace("m.img", stale), PGM).unwrap();
        assert_eq!(map.grid.cells, CELLS);
        assert!(map.warnings.iter().any(|warning| warning.contains(stale)));
    }
}

#[test]
fn yaml_saved_on_windows_reads_like_a_clean_file() {
    let yaml =
        format!("\u{feff}{}", YAML.replace('\n', "\r\n").replace("resolution: 0.5", "Resolution: '0.5'"));
    assert_eq!(load_files(&yaml, PGM).unwrap().grid, load_files(YAML, PGM).unwrap().grid);
}

#[test]
fn a_broken_map_is_refused_by_file_key_and_cause() {
    let cases: [(&str, &str, &[u8], &str); 10] = [
        ("0.3]", "-nan]", PGM, "`origin` must be a number"),
        ("0.3]", ".nan]", PGM, "`origin` must be a number"),
        (", 0.3]", "]", PGM, "`origin` must be [x, y, yaw]"),
        ("0.5", "0", PGM, "`resolution` must be a number from 0.001 to 10"),
        ("negate: 0", "", PGM, "`negate` is missing"),
        ("negate: 0", "negate: 0\nmode: binary", PGM, "`mode` must be"),
        ("m.img", "other/m.img", PGM, "`image`: there is no file"),
        ("", "", b"GIF89a", "not PGM, PNG or BMP"),
        ("", "", b"P5 2 2 255\n\x00", "`image`: cannot read"),
        ("", "", b"P5 20000 20000 255\n", "20000 x 20000"),
    ];
    for (old, new, image, cause) in cases {
        let error = format!("{:#}", load_files(&YAML.replace(old, new), image).unwrap_err());
        assert!(error.contains("m.yaml") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_map_of_ten_thousand_cells_a_side_loads() {
    let mut pgm = b"P5 10000 10000 255\n\x00".to_vec();
    pgm.resize(pgm.len() + 100_000_000 - 1, 254);
    let cells = load_embedded(YAML, &pgm).unwrap().grid.cells;
    assert_eq!(cells.iter().position(|cell| *cell != 0), Some(99_990_000));
}

#[test]
fn a_movingai_map_starts_at_its_lower_left() {
    let text = "type octile\nHeight 2\nwidth 3\nmap\n.@T\nG..\n\n";
    assert_eq!(movingai::parse(text).unwrap().cells, [0, 0, 0, 0, 100, 100]);
    for (old, new, cause) in
        [("G..", "G.", "line 6 has 2"), ("G..\n", "", "only 1 rows"), ("T\n", "?\n", "'?'")]
    {
        assert!(movingai::parse(&text.replace(old, new)).unwrap_err().to_string().contains(cause));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_gives_an_error_or_a_valid_grid(place in 0usize..200, byte: u8) {
        let damage = |bytes: &[u8]| {
            let mut damaged = bytes.to_vec();
            damaged[place % bytes.len()] = byte;
            damaged
        };
        let text = |text: &str| String::from_utf8_lossy(&damage(text.as_bytes())).into_owned();
        let bmp = encode(GrayImage::new(3, 2).into(), ImageFormat::Bmp);
        let results = [
            load_embedded(&text(YAML), PGM).map(|map| map.grid),
            load_embedded(YAML, &damage(PGM)).map(|map| map.grid),
            load_embedded(YAML, &damage(&bmp)).map(|map| map.grid),
            movingai::parse(&text("type octile\nheight 2\nwidth 3\nmap\n.@T\nG..\n")),
        ];
        prop_assert!(results.iter().flatten().all(|grid| grid.validate().is_ok()));
    }
}
