//! A parameter file as it is written: in order, and with any key that comes twice.

use super::Value;
use anyhow::{Result, bail, ensure};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value as Tree;
use std::fmt;

pub(super) const ROS_KEY: &str = "ros__parameters";
/// The longest key with all those above it, in bytes. Every setting holds a copy of the keys above it.
const MAX_NAME: usize = 1000;
/// Each setting is compared with every known name.
const MAX_SETTINGS: usize = 100_000;

pub enum Document {
    Sections(Vec<(String, Document)>),
    Leaf(Tree),
}

/// The parameters under one node key.
pub struct Block {
    /// The keys above `ros__parameters`, joined, such as `/**/heat_node`. Empty in a file of bare sections.
    pub key: String,
    /// Dotted names.
    pub settings: Vec<(String, Tree)>,
}

impl Document {
    /// Each `ros__parameters` block, or the whole as one block if it has none.
    pub fn blocks(&self) -> Result<Vec<Block>> {
        ensure!(self.count_settings(0)? <= MAX_SETTINGS, "it holds over {MAX_SETTINGS} settings");
        let (mut blocks, mut strays) = (Vec::new(), Vec::new());
        self.find_blocks("", &mut blocks, &mut strays)?;
        if blocks.is_empty() {
            return Ok(vec![Block { key: String::new(), settings: self.settings()? }]);
        }
        ensure!(strays.is_empty(), "`{}` stands outside `{ROS_KEY}`; check its indentation", strays[0]);
        Ok(blocks)
    }

    /// Also refuses a name that is too long, given the bytes of the keys `above`.
    fn count_settings(&self, above: usize) -> Result<usize> {
        let Self::Sections(sections) = self else { return Ok(1) };
        let count = |(key, child): &(String, Self)| {
            let length = above + key.len();
            ensure!(length <= MAX_NAME, "`{key:.40}` and the keys above it are over {MAX_NAME} bytes long");
            Ok(child.count_settings(length + 1)?.max(1))
        };
        sections.iter().map(count).sum()
    }

    fn find_blocks(&self, key: &str, blocks: &mut Vec<Block>, strays: &mut Vec<String>) -> Result<()> {
        match self {
            Self::Sections(sections) => {
                for (name, child) in sections {
                    if name.eq_ignore_ascii_case(ROS_KEY) {
                        let key = if key.is_empty() { "/**" } else { key };
                        blocks.push(Block { key: key.to_owned(), settings: child.settings()? });
                    } else {
                        child.find_blocks(&join(key, name), blocks, strays)?;
                    }
                }
            }
            Self::Leaf(Tree::Null) => (),
            Self::Leaf(_) => strays.push(key.to_owned()),
        }
        Ok(())
    }

    fn settings(&self) -> Result<Vec<(String, Tree)>> {
        let mut settings = Vec::new();
        match self {
            Self::Leaf(Tree::Null) => (),
            Self::Leaf(_) => bail!("expected parameters as `name: value` lines"),
            Self::Sections(_) => self.flatten("", &mut settings),
        }
        Ok(settings)
    }

    fn flatten(&self, name: &str, settings: &mut Vec<(String, Tree)>) {
        match self {
            Self::Leaf(value) => settings.push((name.to_owned(), value.clone())),
            Self::Sections(sections) => sections.iter().for_each(|(key, child)| {
                child.flatten(&if name.is_empty() { key.clone() } else { format!("{name}.{key}") }, settings);
            }),
        }
    }
}

/// Adds a `name` to a node key. A plain name with nothing above it stays bare.
pub(super) fn join(key: &str, name: &str) -> String {
    let is_bare = key.is_empty() && !name.contains(['/', '*']);
    let parts = key.split('/').chain(name.split('/')).filter(|part| !part.is_empty());
    if is_bare { name.into() } else { parts.flat_map(|part| ["/", part]).collect() }
}

/// A leaf as a parameter's value. A list becomes its own text, which is how a footprint is written for ROS.
pub(super) fn value_of(name: &str, leaf: &Tree) -> Result<Value> {
    Ok(match leaf {
        Tree::Null => bail!("parameter `{name}` has no value, or one that is not finite"),
        Tree::String(text) => Value::Text(text.clone()),
        other => Value::parse(&other.to_string()),
    })
}

impl<'de> Deserialize<'de> for Document {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Reader)
    }
}

struct Reader;

macro_rules! leaves {
    ($($visit:ident: $type:ty),*) => {
        $(fn $visit<E>(self, value: $type) -> Result<Document, E> {
            Ok(Document::Leaf(value.into()))
        })*
    };
}

impl<'de> Visitor<'de> for Reader {
    type Value = Document;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("parameters")
    }

    leaves!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Document, E> {
        Ok(Document::Leaf(Tree::Null))
    }

    fn visit_none<E>(self) -> Result<Document, E> {
        Ok(Document::Leaf(Tree::Null))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Document, A::Error> {
        let items = std::iter::from_fn(|| items.next_element::<Tree>().transpose());
        Ok(Document::Leaf(items.collect::<Result<_, _>>()?))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Document, A::Error> {
        let entries = std::iter::from_fn(|| entries.next_entry().transpose());
        Ok(Document::Sections(entries.collect::<Result<_, _>>()?))
    }
}
