//! Data association by loopy belief propagation (Williams and Lau 2014), for tracks that take one segment or two.

/// Messages settle in a few rounds, since few tracks compete for a segment.
const ROUNDS: usize = 8;
/// An option that is less likely than this is not taken, even if it is a track's best.
const LEAST: f64 = 0.05;

/// Between a track and a segment that it may take.
struct Edge {
    segment: usize,
    /// The odds that the track wants the segment.
    claim: f64,
    /// The chance that no other track takes it.
    vacancy: f64,
}

struct Choice<T> {
    track: usize,
    edges: [Option<usize>; 2],
    weight: f64,
    probability: f64,
    value: T,
}

struct Row<T> {
    /// The weight of taking no segment.
    miss: f64,
    total: f64,
    first_edge: usize,
    taken: Option<T>,
}

pub struct Association<T> {
    rows: Vec<Row<T>>,
    choices: Vec<Choice<T>>,
    /// Each with its track, and the summed weight of the choices that use it.
    edges: Vec<(Edge, usize, f64)>,
    claims: Vec<f64>,
}

impl<T> Default for Association<T> {
    fn default() -> Self {
        Self { rows: Vec::new(), choices: Vec::new(), edges: Vec::new(), claims: Vec::new() }
    }
}

impl<T: Copy> Association<T> {
    pub fn clear(&mut self) {
        self.rows.clear();
        self.choices.clear();
        self.edges.clear();
    }

    /// Adds a track, with the weight of its taking no segment. Its options follow.
    pub fn add_track(&mut self, miss: f64) {
        self.rows.push(Row { miss, total: miss, first_edge: self.edges.len(), taken: None });
    }

    /// The last track may take these one or two `segments`. `weight` is the likelihood over that of their being new.
    pub fn add_option(&mut self, mut segments: impl Iterator<Item = usize>, weight: f64, value: T) {
        let Some(first) = self.rows.last().map(|row| row.first_edge) else { return };
        let track = self.rows.len() - 1;
        let mut edge_to = |segment| {
            let known = self.edges[first..].iter().position(|(edge, ..)| edge.segment == segment);
            known.map_or_else(
                || {
                    self.edges.push((Edge { segment, claim: 0.0, vacancy: 1.0 }, track, 0.0));
                    self.edges.len() - 1
                },
                |place| first + place,
            )
        };
        let edges = [segments.next(), segments.next()].map(|segment| segment.map(&mut edge_to));
        self.choices.push(Choice { track, edges, weight, probability: 0.0, value });
    }

    /// Finds each option's probability, and gives each track the likeliest that no other track has a better claim to.
    pub fn solve(&mut self, segments: usize) {
        for _ in 0..ROUNDS {
            self.weigh();
            self.claims.clear();
            self.claims.resize(segments, 1.0);
            for (edge, track, used) in &mut self.edges {
                let Row { miss, total, .. } = self.rows[*track];
                edge.claim = *used / edge.vacancy / (total - *used).max(miss);
                self.claims[edge.segment] += edge.claim;
            }
            for (edge, ..) in &mut self.edges {
                edge.vacancy = (self.claims[edge.segment] - edge.claim).max(1.0).recip();
            }
        }
        self.weigh();
        self.choices.iter_mut().for_each(|choice| choice.probability /= self.rows[choice.track].total);
        self.choices.sort_unstable_by(|a, b| b.probability.total_cmp(&a.probability));
        // From here on, a claim of 0 marks a segment as taken.
        for choice in self.choices.iter().take_while(|choice| choice.probability > LEAST) {
            let segments = choice.edges.iter().flatten().map(|edge| self.edges[*edge].0.segment);
            let row = &mut self.rows[choice.track];
            let beats_miss = choice.probability > row.miss / row.total;
            if row.taken.is_none() && beats_miss && segments.clone().all(|segment| self.claims[segment] > 0.0)
            {
                row.taken = Some(choice.value);
                segments.for_each(|segment| self.claims[segment] = 0.0);
            }
        }
    }

    /// For each track: the probability that it has no segment, and the option that it was given.
    pub fn results(&self) -> impl Iterator<Item = (f64, Option<T>)> {
        self.rows.iter().map(|row| (row.miss / row.total, row.taken))
    }

    fn weigh(&mut self) {
        self.rows.iter_mut().for_each(|row| row.total = row.miss);
        self.edges.iter_mut().for_each(|(.., used)| *used = 0.0);
        for choice in &mut self.choices {
            let edges = choice.edges.iter().flatten();
            choice.probability =
                edges.clone().fold(choice.weight, |weight, edge| weight * self.edges[*edge].0.vacancy);
            self.rows[choice.track].total += choice.probability;
            edges.for_each(|edge| self.edges[*edge].2 += choice.probability);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    /// Three tracks in a row. Each shares a segment with the next, so there is no loop and the result is exact.
    #[test]
    fn probabilities_match_a_count_of_every_joint_choice() {
        let mut rng = SmallRng::seed_from_u64(9);
        let options = |track: usize| [vec![], vec![track], vec![track + 1], vec![track, track + 1]];
        for _ in 0..100 {
            let weights: [[f64; 4]; 3] =
                [(); 3].map(|()| [(); 4].map(|()| rng.random_range(-3.0..5.0f64).exp()));
            let mut association = Association::default();
            for (track, weights) in weights.iter().enumerate() {
                association.add_track(weights[0]);
                for (option, segments) in options(track).into_iter().enumerate().skip(1) {
                    association.add_option(segments.into_iter(), weights[option], option);
                }
            }
            association.solve(4);
            let is_possible = |picks: [usize; 3]| {
                let taken = Vec::from_iter((0..3).flat_map(|track| options(track)[picks[track]].clone()));
                taken.windows(2).all(|pair| pair[0] != pair[1])
            };
            let joint =
                (0..64).map(|code| [code % 4, code / 4 % 4, code / 16]).filter(|picks| is_possible(*picks));
            let weight =
                |picks: [usize; 3]| (0..3).map(|track| weights[track][picks[track]]).product::<f64>();
            for (track, (missed, _)) in association.results().enumerate() {
                let truth = joint.clone().filter(|picks| picks[track] == 0).map(weight).sum::<f64>();
                assert!((missed - truth / joint.clone().map(weight).sum::<f64>()).abs() < 1e-9);
            }
            let given = Vec::from_iter(association.results().map(|(_, option)| option.unwrap_or(0)));
            assert!(is_possible(given.try_into().unwrap()));
        }
    }
}
