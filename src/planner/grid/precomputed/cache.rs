//! Keeps slow trees in files: the recipe as text, then little-endian 32-bit words, then a CRC-32 of both.

use super::{
    growth::grow,
    recipe::Recipe,
    tree::{Junction, Link, Tree},
};
use std::{fs, io, path::Path};

/// Raise it whenever the growth or the layout changes.
const VERSION: u32 = 1;
/// A tree of fewer nodes grows in milliseconds.
const SLOW_NODES: u32 = 100_000;

/// The recipe's tree: from `folder` if it is there and sound, and otherwise grown.
pub(super) fn load_or_grow(recipe: &Recipe, folder: Option<&Path>) -> Tree {
    let Some(folder) = folder else { return grow(recipe) };
    let header = format!("heat_nav tree {VERSION} {recipe:?}\n");
    let file = folder.join(format!("{:08x}.tree", crc32fast::hash(format!("{recipe:?}").as_bytes())));
    if let Ok(found) = fs::metadata(&file) {
        let fits = found.is_file() && found.len() < 48 * recipe.max_nodes as u64 + 1_000_000;
        let bytes = fits.then(|| fs::read(&file).ok()).flatten();
        match bytes.and_then(|bytes| decode(&bytes, &header)).filter(|tree| is_sound(tree, recipe)) {
            Some(tree) => return tree,
            None => tracing::warn!("{} is stale or damaged; growing the tree again", file.display()),
        }
    }
    let tree = grow(recipe);
    if tree.nodes >= SLOW_NODES
        && let Err(error) = store(folder, &file, &encode(&tree, &header))
    {
        tracing::warn!("precomputed.cache: cannot write {}: {error}", file.display());
    }
    tree
}

/// Renames a finished file into place, so that no other process reads half of one.
fn store(folder: &Path, file: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = file.with_extension(format!("{}.part", std::process::id()));
    fs::create_dir_all(folder)?;
    fs::write(&draft, bytes).and_then(|()| fs::rename(&draft, file)).inspect_err(|_| {
        let _ = fs::remove_file(&draft);
    })
}

fn encode(tree: &Tree, header: &str) -> Vec<u8> {
    let counts = [tree.junctions.len(), tree.links.len()].map(|count| count as u32);
    let shape = [tree.cell_size.to_bits(), tree.half, tree.root, tree.extent.to_bits(), tree.nodes];
    let junctions = tree.junctions.iter().flat_map(|junction| {
        let [x, y, cos, sin] = junction.place.map(f32::to_bits);
        [x, y, cos, sin, junction.cost.to_bits(), junction.first_link]
    });
    let links = tree.links.iter().flat_map(|link| [link.from, link.branch.into()]);
    let words = counts.into_iter().chain(shape).chain(junctions).chain(links);
    let mut bytes = header.as_bytes().to_vec();
    words.chain(tree.cell_starts.iter().copied()).for_each(|word| bytes.extend(word.to_le_bytes()));
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

fn decode(bytes: &[u8], header: &str) -> Option<Tree> {
    let (body, sum) = bytes.split_last_chunk()?;
    let body = (crc32fast::hash(body) == u32::from_le_bytes(*sum)).then_some(body)?;
    let (first, words) = body.strip_prefix(header.as_bytes())?.as_chunks::<4>().0.split_first_chunk::<7>()?;
    let [junctions, links, cell_size, half, root, extent, nodes] = first.map(u32::from_le_bytes);
    let (junctions, words) = words.split_at_checked((junctions as usize).checked_mul(6)?)?;
    let (links, cell_starts) = words.split_at_checked((links as usize).checked_mul(2)?)?;
    let junction = |&[x, y, cos, sin, cost, first_link]: &[[u8; 4]; 6]| Junction {
        place: [x, y, cos, sin].map(f32::from_le_bytes),
        cost: f32::from_le_bytes(cost),
        first_link: u32::from_le_bytes(first_link),
    };
    let link = |[from, branch]: &[[u8; 4]; 2]| Link { from: u32::from_le_bytes(*from), branch: branch[0] };
    Some(Tree {
        junctions: junctions.as_chunks().0.iter().map(junction).collect(),
        links: links.as_chunks().0.iter().map(link).collect(),
        cell_starts: cell_starts.iter().copied().map(u32::from_le_bytes).collect(),
        cell_size: f32::from_bits(cell_size),
        extent: f32::from_bits(extent),
        half,
        root,
        nodes,
    })
}

/// Whether every index stays within the tree, and every number within what the recipe can grow.
fn is_sound(tree: &Tree, recipe: &Recipe) -> bool {
    let (junctions, branches) = (tree.junctions.len() as u32, recipe.branches.count());
    let longest = (0..branches).map(|branch| recipe.branches.length(branch as u8)).fold(0.0, f32::max);
    // Both bounds are doubled, so that rounding never matters.
    let lengths = 0.0..=2.0 * longest * recipe.depth as f32;
    let is_within_reach = |&Junction { place: [x, y, cos, sin], cost, .. }: &Junction| {
        [x.abs(), y.abs(), cost].iter().all(|length| lengths.contains(length)) && cos * cos + sin * sin <= 2.0
    };
    tree.root < junctions
        && [tree.extent, tree.cell_size].iter().all(|length| *length > 0.0 && lengths.contains(length))
        && tree.junctions.iter().all(is_within_reach)
        && tree.half < 1000
        && tree.cell_starts.len() == tree.side().pow(2) + 1
        && tree.cell_starts.iter().all(|start| *start <= junctions)
        && tree.junctions.iter().all(|junction| junction.first_link as usize <= tree.links.len())
        && tree.links.iter().all(|link| link.from < junctions && usize::from(link.branch) < branches)
}

#[cfg(fuzzing)]
mod fuzzing {
    use super::{
        super::{Branches, Query, Relay},
        *,
    };
    use crate::{
        config::Config,
        geometry::{Point, Pose},
        map::{Grid, Lattice},
    };

    fn recipe(config: &Config) -> Recipe {
        let branches = if config.precomputed.steering { Branches::steering(config) } else { Branches::Grid };
        Recipe::new(config, branches)
    }

    impl Config {
        /// For `fuzz/`: this tree's file, without header and checksum.
        pub fn fuzz_tree_words(&self) -> Vec<u8> {
            let bytes = encode(&grow(&recipe(self)), "");
            bytes[..bytes.len() - 4].into()
        }

        /// For `fuzz/`: if the file is accepted, the lines that its tree finds past a pillar.
        pub fn fuzz_tree_file(&self, bytes: &[u8], header: &str) -> Vec<Point> {
            let (recipe, mut lines) = (recipe(self), Vec::new());
            let Some(tree) = decode(bytes, header).filter(|tree| is_sound(tree, &recipe)) else {
                return lines;
            };
            let lattice = Lattice { resolution: 0.25, width: 12, height: 12, ..Lattice::default() };
            let (mut passable, mut relay) = (Grid::filled(lattice, true), Relay::default());
            passable.cells[5 * 12 + 6] = false;
            for goal in [Point::new(1.9, 1.4), Point::new(2.9, 2.4)] {
                let (start, mut line) = (Pose::new(1.3, 1.3, 0.0), Vec::new());
                let query = Query { passable: &passable, start, goal, tolerance: 0.2, people: &[] };
                relay.find(&tree, &recipe.branches, &query, self.precomputed.tries, &mut line);
                lines.extend(line);
            }
            lines
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{super::Branches, *};
    use crate::config::Config;

    #[test]
    fn a_number_that_no_growth_gives_is_unsound() {
        let mut config = Config::default();
        (config.precomputed.depth, config.precomputed.memory) = (4, 2);
        for branches in [Branches::Grid, Branches::steering(&config)] {
            let recipe = Recipe::new(&config, branches);
            assert!(is_sound(&grow(&recipe), &recipe));
            let fields: [fn(&mut Tree) -> &mut f32; 5] = [
                |tree| &mut tree.junctions[1].place[0],
                |tree| &mut tree.junctions[1].place[3],
                |tree| &mut tree.junctions[1].cost,
                |tree| &mut tree.extent,
                |tree| &mut tree.cell_size,
            ];
            for (field, number) in fields.iter().flat_map(|field| [(field, 1e30), (field, f32::NAN)]) {
                let mut tree = grow(&recipe);
                *field(&mut tree) = number;
                assert!(!is_sound(&tree, &recipe));
            }
        }
    }
}
