//! Which tracklet continues which, and so which is the leader's.
//!
//! Nobody is in two places, so a tracklet has at most one forebear and one heir. All links are weighed together, by
//! belief propagation (Williams and Lau 2014).

/// The likelihood of coming into view as a stranger, in the units of a link's.
const STRANGER: f64 = 1e-3;
/// A weaker link is not worth keeping.
const FAINT: f64 = 3e-3 * STRANGER;
/// Messages are kept from one solution to the next, so a few rounds are enough.
const ROUNDS: usize = 4;

/// What is known of one tracklet by itself.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// The chance that its person would not have been seen since.
    pub unseen: f64,
    /// How much they walk like the leader, as a ratio of likelihoods.
    pub likeness: f64,
}

/// That a tracklet continues an earlier one.
struct Link {
    from: usize,
    likelihood: f64,
    /// The messages from the earlier to the later, and back.
    offer: f64,
    claim: f64,
}

#[derive(Default)]
struct Node {
    evidence: Evidence,
    links: Vec<Link>,
    /// The likelihood of being a stranger or someone forgotten, and the leader's part in it.
    unlinked: f64,
    inherited: f64,
    /// The sum of later nodes' claims on this one.
    claimed: f64,
    /// In proportion to the chance of having been the leader while in view.
    led: f64,
    /// The likeness that has counted for its person since it was last sure who the leader is.
    credit: f64,
}

impl Node {
    fn offered(&self) -> f64 {
        self.unlinked + self.links.iter().map(|link| link.offer).sum::<f64>()
    }

    /// What it hands down to a sure `heir`. Someone's pace speaks for them once, however often they are seen anew.
    fn bequest(&self, heir: &Self) -> f64 {
        self.led / heir.evidence.likeness.min(self.credit).max(1.0)
    }

    /// The chance of having been the leader, and of having no heir.
    fn leads(&self) -> f64 {
        self.led * self.evidence.unseen / (self.evidence.unseen + self.claimed)
    }
}

/// A node for each tracklet, oldest first.
#[derive(Default)]
pub(super) struct Lineage {
    nodes: Vec<Node>,
}

impl Lineage {
    pub fn push(&mut self) {
        self.nodes.push(Node { unlinked: STRANGER, ..Node::default() });
    }

    /// Sets the likelihood that `later` continues each earlier node.
    pub fn link(&mut self, later: usize, likelihoods: impl Iterator<Item = f64>) {
        let node = &mut self.nodes[later];
        let claim = node.offered().recip();
        let links =
            likelihoods.enumerate().map(|(from, likelihood)| Link { from, likelihood, offer: 0.0, claim });
        node.links = links.filter(|link| link.likelihood > FAINT).collect();
    }

    /// Whether a node has no forebear left.
    pub fn is_root(&self, index: usize) -> bool {
        self.nodes[index].links.is_empty()
    }

    /// Makes one node the leader's, beyond doubt.
    pub fn appoint(&mut self, index: usize) {
        self.nodes.iter_mut().for_each(|node| node.inherited = 0.0);
        let node = &mut self.nodes[index];
        node.links.clear();
        node.inherited = node.unlinked;
    }

    /// Takes the evidence for each node in turn.
    pub fn solve(&mut self, evidence: impl Iterator<Item = Evidence>) {
        self.nodes.iter_mut().zip(evidence).for_each(|(node, evidence)| node.evidence = evidence);
        (0..ROUNDS).for_each(|_| self.propagate());
        self.hand_down();
    }

    /// For each node, the chance that it is the last that was seen of the leader.
    pub fn chances(&self) -> impl Iterator<Item = f64> {
        self.nodes.iter().map(Node::leads)
    }

    /// What the node handed down stays with its heirs.
    pub fn remove(&mut self, index: usize) {
        let gone = self.nodes.remove(index);
        for heir in &mut self.nodes[index..] {
            let bequest = gone.bequest(heir);
            for link in heir.links.extract_if(.., |link| link.from == index) {
                heir.unlinked += link.offer;
                heir.inherited += link.offer * bequest;
            }
            heir.links.iter_mut().for_each(|link| link.from -= usize::from(link.from > index));
        }
    }

    /// One round of messages.
    fn propagate(&mut self) {
        let unseen: Vec<_> = self.nodes.iter().map(|node| node.evidence.unseen).collect();
        let mut claimed = vec![0.0; self.nodes.len()];
        for link in self.nodes.iter().flat_map(|node| &node.links) {
            claimed[link.from] += link.likelihood * link.claim;
        }
        for node in &mut self.nodes {
            for link in &mut node.links {
                let rivals = (claimed[link.from] - link.likelihood * link.claim).max(0.0);
                link.offer = link.likelihood / (unseen[link.from] + rivals);
            }
            let offered = node.offered();
            for link in &mut node.links {
                let claim = (offered - link.offer).recip();
                claimed[link.from] += link.likelihood * (claim - std::mem::replace(&mut link.claim, claim));
            }
        }
        self.nodes.iter_mut().zip(claimed).for_each(|(node, claimed)| node.claimed = claimed.max(0.0));
    }

    /// Passes the leader's chance along the links, and scales the chances to add up to 1.
    fn hand_down(&mut self) {
        for index in 0..self.nodes.len() {
            let (earlier, later) = self.nodes.split_at_mut(index);
            let node = &mut later[0];
            let (offered, likeness) = (node.offered(), node.evidence.likeness);
            let forebears = || node.links.iter().map(|link| (&earlier[link.from], link.offer / offered));
            let handed: f64 = forebears().map(|(forebear, chance)| chance * forebear.bequest(node)).sum();
            let credit: f64 = forebears().map(|(forebear, chance)| chance * forebear.credit).sum();
            node.led = likeness * (node.inherited / offered + handed);
            // Once there is no doubt, the pace is known for the leader's, and can settle the next one.
            node.credit = credit.max(likeness) * (1.0 - node.led.powi(4));
        }
        let total: f64 = self.chances().sum();
        for node in self.nodes.iter_mut().filter(|_| total > 0.0) {
            (node.led, node.inherited) = (node.led / total, node.inherited / total);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    /// Nodes 0 and 1 are hidden, and 0 was the leader. `likelihoods[i][j]` is that node `2 + i` continues `j`.
    fn solved(likelihoods: [[f64; 2]; 2], unseen: [f64; 2]) -> Lineage {
        let mut lineage = Lineage::default();
        (0..4).for_each(|_| lineage.push());
        lineage.appoint(0);
        (0..2).for_each(|later| lineage.link(2 + later, likelihoods[later].into_iter()));
        (0..20).for_each(|_| solve(&mut lineage, &[unseen[0], unseen[1], 1.0, 1.0]));
        lineage
    }

    fn solve(lineage: &mut Lineage, unseen: &[f64]) {
        lineage.solve(unseen.iter().map(|&unseen| Evidence { unseen, likeness: 1.0 }));
    }

    /// The same, by trying every way to give the newcomers a forebear, where 2 means none.
    fn enumerated(likelihoods: [[f64; 2]; 2], unseen: [f64; 2]) -> [f64; 4] {
        let mut chances = [0.0; 4];
        for forebears in (0..9).map(|way| [way / 3, way % 3]).filter(|[a, b]| a != b || *a == 2) {
            let come = (0..2).map(|later| likelihoods[later].get(forebears[later]).unwrap_or(&STRANGER));
            let stayed = (0..2).filter(|hidden| !forebears.contains(hidden)).map(|hidden| &unseen[hidden]);
            let leader = forebears.iter().position(|from| *from == 0).map_or(0, |later| 2 + later);
            chances[leader] += come.chain(stayed).product::<f64>();
        }
        chances.map(|chance| chance / chances.iter().sum::<f64>())
    }

    #[test]
    fn without_a_loop_the_chances_are_those_of_trying_every_assignment() {
        let mut rng = SmallRng::seed_from_u64(1);
        for case in 0..400 {
            let mut draw = || 10f64.powf(rng.random_range(-3.5..0.0));
            let (mut likelihoods, unseen) = ([[draw(), draw()], [draw(), draw()]], [draw(), draw()]);
            likelihoods[case % 2][case / 2 % 2] = 0.0;
            for (ours, truth) in solved(likelihoods, unseen).chances().zip(enumerated(likelihoods, unseen)) {
                assert!((ours - truth).abs() < 1e-6, "{likelihoods:?} {unseen:?}: {ours} for {truth}");
            }
        }
    }

    #[test]
    fn the_best_fit_is_not_the_leader_if_nobody_else_can_be_the_companion() {
        let chances: Vec<_> = solved([[1.0, 1.0], [0.5, 0.001]], [0.01; 2]).chances().collect();
        assert!(chances[3] > 0.95, "{chances:?}");
    }

    #[test]
    fn a_rivals_pace_counts_once_however_often_they_are_seen_anew() {
        // Nodes 1 and 2 both walk like the leader. The second is hidden, and comes back as node 3.
        let mut lineage = Lineage::default();
        (0..4).for_each(|_| lineage.push());
        lineage.appoint(0);
        for (later, likelihoods) in [(1, &[0.7][..]), (2, &[0.3]), (3, &[0.0, 0.0, 1.0])] {
            lineage.link(later, likelihoods.iter().copied());
        }
        let evidence = [(1e-4, 1.0), (1.0, 4.0), (1e-4, 4.0), (1.0, 4.0)];
        (0..20).for_each(|_| {
            lineage.solve(evidence.into_iter().map(|(unseen, likeness)| Evidence { unseen, likeness }))
        });
        let chances: Vec<_> = lineage.chances().collect();
        assert!((chances[3] - 0.3).abs() < 0.02, "{chances:?}");
    }

    #[test]
    fn heirs_keep_their_chances_when_a_forebear_is_forgotten() {
        let mut lineage = solved([[0.3, 0.01], [0.1, 0.0]], [1e-4, 0.5]);
        let before: Vec<_> = lineage.chances().skip(1).collect();
        lineage.remove(0);
        solve(&mut lineage, &[0.5, 1.0, 1.0]);
        assert!(before[1] > 0.05 && before[2] > 0.05, "{before:?}");
        assert!(lineage.chances().zip(&before).all(|(now, then)| (now - then).abs() < 1e-3));
    }
}
