//! The planners other than `heat`.

use super::{assert_clean, room};
use heat_nav::{config::PlannerKind, navigator::plan_once};

#[test]
fn sections_and_pmp_plan_and_drive_round_a_block() {
    for planner in [PlannerKind::Sections, PlannerKind::Pmp] {
        let mut scenario = room(&[[5.0, 3.4, 6.0, 4.4]], [1.5, 4.0, 2.5], [10.0, 4.0, 0.0]);
        (scenario.config.planner.name, scenario.name) = (planner, planner.name().into());
        let map = scenario.world.map().unwrap();
        let plan = plan_once(&scenario.config, map, scenario.start, scenario.goal.position, &[]);
        assert!(plan.path.arrives(), "{planner:?}: {:?}", plan.path.states().last());
        scenario.config.planner.max_nodes = 200;
        assert!(assert_clean(&scenario).seconds < 30.0, "{planner:?}");
    }
}

#[test]
fn astar_drives_out_of_one_bug_trap_and_into_another() {
    let mut scenario = super::builtin("bug_traps");
    scenario.config.planner.name = PlannerKind::AStar;
    assert_clean(&scenario);
}

#[test]
fn steering_plans_without_a_corner_and_drives_to_goals_ahead_and_behind() {
    for yaw in [0.0, 3.0] {
        let mut scenario = room(&[[5.0, 3.4, 6.0, 4.4]], [1.5, 4.0, yaw], [10.0, 4.0, 0.0]);
        scenario.config.planner.name = PlannerKind::Steering;
        let map = scenario.world.map().unwrap();
        let plan = plan_once(&scenario.config, map, scenario.start, scenario.goal.position, &[]);
        assert_eq!(plan.failure, None);
        assert_eq!(heat_nav::geometry::Measures::of_line(&plan.line, 0.45).adcp, 0.0);
        assert!(assert_clean(&scenario).seconds < 20.0, "from {yaw}");
    }
}

#[test]
fn the_precomputed_tree_drives_alone_and_under_auto() {
    for planner in [PlannerKind::Precomputed, PlannerKind::Auto] {
        let mut scenario = room(&[[5.0, 3.4, 6.0, 4.4]], [1.5, 4.0, 2.5], [10.0, 4.0, 0.0]);
        (scenario.config.planner.name, scenario.name) = (planner, planner.name().into());
        assert!(assert_clean(&scenario).seconds < 20.0, "{planner:?}");
    }
}

#[test]
fn the_precomputed_tree_gives_heat_a_first_branch() {
    // With so few nodes and no other help, the random tree gets nowhere near the goal.
    let mut scenario = super::open_room();
    let config = &mut scenario.config;
    (config.heat.best_first, config.heat.polish_rounds, config.planner.max_nodes) = (false, 0, 10);
    let shortfalls = [false, true].map(|precomputed_first| {
        scenario.config.heat.precomputed_first = precomputed_first;
        let (map, goal) = (scenario.world.map().unwrap(), scenario.goal.position);
        (plan_once(&scenario.config, map, scenario.start, goal, &[]).line.last().unwrap() - goal).norm()
    });
    assert!(shortfalls[0] > 2.0 && shortfalls[1] < 0.5, "{shortfalls:?}");
    assert!(assert_clean(&scenario).seconds < 20.0);
}
