//! The tree's extension as the paper gives it: every node is measured and every motion swept, one at a time.
//!
//! It is the yardstick for the batched extension, in `heat bench speed` and in the test below.

use super::growth::bias;
use crate::{
    geometry::Lanes,
    planner::{child_batch::SampleBias, evaluator::Evaluator, tree::Tree},
};

/// Extends the open node nearest to the target by its best safe motion.
pub fn extend(tree: &mut Tree, evaluator: &Evaluator, sample_bias: &SampleBias) -> Option<usize> {
    let distance = |node: &usize| {
        (tree.nodes[*node].robot.position().cast() - nalgebra::Vector2::from(sample_bias.target))
            .norm_squared()
    };
    let parent = tree.open_nodes().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    let (from, knot) = (tree.nodes[parent].robot, tree.nodes[parent].knot);
    let motions = tree
        .motions
        .iter()
        .flat_map(|batch| (0..batch.count).map(|lane| batch.commands.map(|part| part.0[lane])));
    let children = motions.map(|command| {
        let mut robot = from;
        (knot..knot + 2).for_each(|knot| evaluator.advance::<1>(&mut robot, command.map(Lanes::from), knot));
        ((bias(evaluator, &tree.nodes[parent], &robot) + sample_bias.on(&robot)).0[0], command, robot)
    });
    let (_, command, robot) =
        children.filter(|child| child.2.is_safe()).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let child = tree.add(parent, [command; 2], robot);
    tree.open_up(evaluator, child);
    Some(child)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        config::Config,
        field::{Target, Window},
        geometry::{Point, Pose, State, Twist},
        map::{Grid, Lattice},
        people::{Forecast, Person},
        planner::{Path, Problem, candidate::Candidate, evaluator::Workspace},
    };
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    #[test]
    fn each_lane_of_a_batch_meets_what_it_would_meet_alone() {
        let (mut rng, mut config, mut window) =
            (SmallRng::seed_from_u64(9), Config::default(), Window::default());
        config.robot.footprint =
            [[0.3, 0.2], [0.3, -0.2], [-0.2, -0.2], [-0.2, 0.2]].map(Point::from).to_vec();
        let lattice = Lattice { resolution: 0.05, width: 120, height: 120, ..Lattice::default() };
        let cells = (0..lattice.cell_count()).map(|_| 100 * i8::from(rng.random_bool(0.001))).collect();
        let target = Target { position: Point::new(5.5, 5.5), radius: 0.4, ..Target::default() };
        window.survey_map(&config, &Grid { lattice, cells });
        window.solve(Point::zeros(), &target, None);
        let (mut workspace, mut tree, mut faults) = (Workspace::new(&config), Tree::new(&config), 0);
        for _ in 0..40 {
            let pose =
                Pose::new(rng.random_range(1.0..5.0), rng.random_range(1.0..5.0), rng.random_range(0.0..6.3));
            let walker = Person {
                position: pose.transform(Point::new(1.2, 0.3)),
                velocity: Point::new(0.5, 0.2),
                radius: 0.2,
                ..Person::default()
            };
            let (start, people) =
                (State { pose, twist: Twist { v: rng.random(), w: 0.3 } }, &[Forecast::of(&walker)]);
            let (horizon, last_path) = (4.0, &Path::default());
            let evaluator = &workspace.evaluator(&Problem {
                people,
                horizon,
                reversing: crate::safety::Reversing { into_unseen: 0.1, ..crate::safety::Reversing::FREE },
                ..Problem::new(&window, &config, start, target, last_path)
            });
            tree.plant(evaluator);
            for (index, batch) in tree.motions.iter().enumerate() {
                let together = tree.sweep(evaluator, Tree::ROOT, index);
                for lane in 0..batch.count {
                    let (mut alone, together) = (evaluator.root, together.lane::<1>(lane));
                    (0..2).for_each(|knot| {
                        evaluator.advance(&mut alone, batch.commands.map(|part| Lanes([part.0[lane]])), knot)
                    });
                    assert_eq!((alone.position(), alone.fault), (together.position(), together.fault));
                    assert!((alone.cost.0[0] - together.cost.0[0]).abs() < 1e-3);
                    faults += usize::from(!alone.is_safe());
                }
            }
            // Extensions reuse their work, but never that of another node or of the last evaluator.
            for _ in 0..30 {
                let sample_bias =
                    SampleBias { target: [0; 2].map(|_| rng.random_range(0.0..6.0)), weight: 2.0 };
                let Some(child) = crate::planner::heat::growth::extend(&mut tree, evaluator, &sample_bias)
                else {
                    continue;
                };
                let (mut path, node) = (Candidate::default(), &tree.nodes[child]);
                tree.extract(evaluator, child, &mut path);
                let mut breakdown = crate::planner::CostBreakdown::default();
                evaluator.itemise(&path.commands, &mut breakdown);
                let (end, sum) = (
                    path.robots[path.robots.len() - 1],
                    breakdown.entries().map(|(_, cost)| cost).sum::<f64>(),
                );
                assert!(!end.is_safe() || (sum / f64::from(path.total) - 1.0).abs() < 1e-4, "{breakdown:?}");
                let alone = path.robots[node.knot.min(path.robots.len() - 1)];
                assert!(alone.is_safe() && alone.position() == node.robot.position());
            }
        }
        assert!((100..3000).contains(&faults), "{faults}");
    }
}
