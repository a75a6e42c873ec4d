//! Grows the tree a generation at a time, with no map (section 3.1).

use super::{
    branches::{Place, ROOT},
    pruning::Pruning,
    recipe::Recipe,
    tree::{Junction, Link, Tree},
};
use rand::{SeedableRng, rngs::SmallRng};
use rustc_hash::FxHashMap;

pub(super) fn grow(recipe: &Recipe) -> Tree {
    let (branches, mut rng) = (&recipe.branches, SmallRng::seed_from_u64(recipe.seed));
    let mut junctions = vec![Junction { place: ROOT, cost: 0.0, first_link: 0 }];
    // For each junction, a bit for each branch that already leads to it.
    let mut arrivals = vec![0_u64];
    let mut known = FxHashMap::from_iter([(branches.junction_key(ROOT), 0_u32)]);
    let mut links = Vec::new();
    // A node is a junction and the branch that led to it.
    let (mut leaves, mut nodes) = (vec![(0_u32, None)], 1);

    for generation in 1..=recipe.depth {
        let count = leaves.iter().map(|(_, last)| branches.after(*last).len()).sum();
        let candidates = leaves.iter().flat_map(|&(from, last)| {
            let place: Place = junctions[from as usize].place;
            branches.after(last).map(move |branch| branches.follow(place, branch))
        });
        let room = recipe.max_nodes.saturating_sub(nodes);
        let Some(mut pruning) = Pruning::new(recipe, generation, room, count, candidates) else { break };

        for (from, last) in std::mem::take(&mut leaves) {
            let parent = junctions[from as usize];
            for branch in branches.after(last) {
                let (place, bit) = (branches.follow(parent.place, branch), 1 << branch);
                let key = || branches.junction_key(place);
                let is_repeat = recipe.skip_repeats
                    && known.get(&key()).is_some_and(|to| arrivals[*to as usize] & bit != 0);
                if !pruning.keeps(place, !is_repeat, &mut rng) {
                    continue;
                }
                let (fresh, cost) = (junctions.len() as u32, parent.cost + branches.length(branch));
                let to = if recipe.abbt { *known.entry(key()).or_insert(fresh) } else { fresh };
                if to == fresh {
                    junctions.push(Junction { place, cost, first_link: 0 });
                    arrivals.push(0);
                }
                let (junction, arrived) = (&mut junctions[to as usize], &mut arrivals[to as usize]);
                junction.cost = junction.cost.min(cost);
                if *arrived & bit == 0 {
                    links.push((to, Link { from, branch }));
                }
                *arrived |= bit;
                leaves.push((to, Some(branch)));
            }
        }
        nodes += leaves.len();
    }
    drop((known, arrivals, leaves));
    Tree::lay_out(branches, junctions, links, nodes)
}
