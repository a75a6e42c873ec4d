//! Text and YAML as people really save them.

mod limits;

use anyhow::{Context, Result, anyhow, ensure};
use serde::de::DeserializeOwned;
use std::{fs::File, io::Read, path::Path};

/// The largest YAML file that is read, in bytes.
pub const MAX_YAML_BYTES: u64 = 1 << 20;

/// Reads at most `max_bytes` of UTF-8 or UTF-16, and returns it with plain line ends and spaces, and no byte-order mark.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    let read = || {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        let fits = file.metadata()?.len() <= max_bytes
            && file.take(max_bytes + 1).read_to_end(&mut bytes)? as u64 <= max_bytes;
        ensure!(fits, "it is larger than the limit of {max_bytes} bytes");
        Ok(decode(&bytes))
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

fn decode(bytes: &[u8]) -> String {
    let unmarked = match bytes {
        [0, 1..=127, ..] => encoding_rs::UTF_16BE,
        [1..=127, 0, ..] => encoding_rs::UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        // Keys and numbers are ASCII, so a wrong guess at the code page can only garble a name or a comment.
        _ => encoding_rs::WINDOWS_1252,
    };
    // `decode` lets a byte-order mark overrule the guess.
    unmarked.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}

/// Parses YAML. The error gives the key and the line.
pub fn parse_yaml<T: DeserializeOwned>(text: &str) -> Result<T> {
    limits::check(text)?;
    serde_yaml::from_str(text).map_err(|error| anyhow!("{error}"))
}

/// Reads and parses a YAML file. The error names the file too.
pub fn read_yaml<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse_yaml(&read_text(path, MAX_YAML_BYTES)?).with_context(|| path.display().to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_reads_alike() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let saved: [Vec<u8>; 5] = [
            "\u{feff}a: é\r\n".into(),
            utf16("\u{feff}a: é\r\n", u16::to_le_bytes),
            utf16("\u{feff}a: é\n", u16::to_be_bytes),
            utf16("a: é\n", u16::to_le_bytes),
            b"a:\xa0\xe9\r".to_vec(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes), "a: é\n");
        }
    }

    #[test]
    fn a_file_past_the_limit_is_refused_by_name() {
        let error = format!("{:#}", read_text(Path::new("Cargo.toml"), 10).unwrap_err());
        assert!(error.contains("Cargo.toml") && error.contains("limit of 10 bytes"), "{error}");
    }
}
