//! Refuses small YAML texts that would take the parser minutes or gigabytes.

use anyhow::{Result, ensure};
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use std::{cell::Cell, fmt};

/// The parser's time grows with the square of the depth of brackets. It refuses over 128 itself, but only afterwards.
const MAX_DEPTH: usize = 1000;
/// Values and bytes of text together, once every alias is written out.
const MAX_SIZE: usize = 4_000_000;

pub(super) fn check(text: &str) -> Result<()> {
    check_depth(text)?;
    if text.contains('&') {
        let size = Cell::new(0);
        // Any other error is better told by the real reading, which knows the keys.
        let _ = Measure(&size).deserialize(serde_yaml::Deserializer::from_str(text));
        ensure!(size.get() <= MAX_SIZE, "its aliases expand to over {MAX_SIZE} values and characters");
    }
    Ok(())
}

/// Brackets in quotes and comments do not count.
fn check_depth(text: &str) -> Result<()> {
    let (mut depth, mut quote) = (0usize, None);
    for (number, line) in (1..).zip(text.lines()) {
        // A quote opens a text only where a value can start.
        let (mut bytes, mut last, mut is_at_start) = (line.bytes(), b' ', true);
        while let Some(byte) = bytes.next() {
            match (quote, byte) {
                (Some(b'"'), b'\\') => _ = bytes.next(),
                (Some(open), _) => quote = Some(open).filter(|open| *open != byte),
                (None, b'#') if last.is_ascii_whitespace() => break,
                (None, b'"' | b'\'') if is_at_start || last == byte => quote = Some(byte),
                (None, b'[' | b'{') => depth += 1,
                (None, b']' | b'}') => depth = depth.saturating_sub(1),
                (None, _) => (),
            }
            is_at_start = b"[{,:-".contains(&byte) || is_at_start && byte.is_ascii_whitespace();
            last = byte;
            ensure!(depth <= MAX_DEPTH, "line {number}: brackets nest over {MAX_DEPTH} deep");
        }
    }
    Ok(())
}

/// Adds up a document's size, and stops at the limit.
#[derive(Clone, Copy)]
struct Measure<'a>(&'a Cell<usize>);

impl Measure<'_> {
    fn add<E: Error>(self, size: usize) -> Result<(), E> {
        self.0.set(self.0.get() + size);
        if self.0.get() > MAX_SIZE { Err(E::custom("too large")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for Measure<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        self.add(1)?;
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($visit:ident: $type:ty),*) => {
        $(fn $visit<E>(self, _: $type) -> Result<(), E> {
            Ok(())
        })*
    };
}

impl<'de> Visitor<'de> for Measure<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128, visit_f64: f64);

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<(), E> {
        self.add(text.len())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while entries.next_entry_seed(self, self)?.is_some() {}
        Ok(())
    }

    /// A value with a `!tag`.
    fn visit_enum<A: serde::de::EnumAccess<'de>>(self, tagged: A) -> Result<(), A::Error> {
        serde::de::VariantAccess::newtype_variant_seed(tagged.variant_seed(self)?.1, self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_aliases_and_deep_brackets_are_refused_and_plain_aliases_are_not() {
        let wide = format!("a: &a [{}]\nb: [{}]", "1,".repeat(50_000), "*a,".repeat(50_000));
        assert!(check(&wide).unwrap_err().to_string().contains("aliases"));
        assert!(
            check(&format!("a: 1\nb: {}", "[".repeat(200_000)))
                .unwrap_err()
                .to_string()
                .starts_with("line 2")
        );
        check("a: &a [1, 2]\nb: *a").unwrap();
    }

    #[test]
    fn brackets_in_quotes_and_comments_neither_open_nor_close() {
        for level in [r#"["]","#, r#"["\"]","#, "['it''s ]',", "[ # ]\n"] {
            assert!(check(&level.repeat(2000)).is_err(), "{level}");
        }
        check(&"a: '[' # {\n".repeat(2000)).unwrap();
    }
}
