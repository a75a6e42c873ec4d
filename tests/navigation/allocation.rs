use super::*;
use heat_nav::{
    navigator::{Frame, PlanCycle, Status, Task},
    sim::{Crowd, Simulator, Walker},
};

#[test]
fn a_steady_cycle_allocates_nothing() {
    let mut scenario = room(&[[5.0, 5.0, 6.0, 8.0]], [1.0, 4.0, 0.0], [11.0, 4.0, 0.0]);
    scenario.config.robot.footprint =
        [[0.2, 0.2], [0.2, -0.2], [-0.2, -0.2], [-0.2, 0.2]].map(Point::from).to_vec();
    let path = vec![Point::new(10.0, 3.2), Point::new(2.0, 3.2)];
    scenario.world.crowd =
        Crowd::Scripted(vec![Walker { path, speed: 0.8, start: 0.0, repeat: true, radius: 0.2 }]);
    let (mut cycle, mut navigator) =
        (PlanCycle::new(&scenario.config), Navigator::new(scenario.config.clone()));
    navigator.set_map(Arc::new(scenario.world.map().unwrap().clone())).unwrap();

    // Buffers only grow, so the first laps allocate. Later, a step may only do so to make one larger than ever.
    let mut simulator = Simulator::new(&scenario, 0);
    let lap = |lap: usize| {
        navigator.start(Task::Goal([scenario.goal, scenario.start][lap % 2]), Frame::Map);
        let (mut steps, mut growing, mut wasteful) = (0, 0, 0);
        while navigator.status().is_active() {
            let (now, scan) = (simulator.time(), simulator.scan());
            let mut command = Default::default();
            let count = allocation_counter::measure(|| {
                navigator.set_localisation(now, simulator.odom_in_map()).unwrap();
                navigator.set_odometry(now, simulator.odometry()).unwrap();
                navigator.add_scan(&scan).unwrap();
                if navigator.prepare(now, &mut cycle) {
                    cycle.run();
                    navigator.accept(now, &cycle);
                }
                command = navigator.command(now);
            });
            steps += 1;
            growing += u32::from(count.bytes_current > 0);
            wasteful += u32::from(count.count_total > 0 && count.bytes_current <= 0);
            simulator.step(command, 0.05);
        }
        assert_eq!(navigator.status(), Status::Succeeded);
        [steps, growing, wasteful]
    };
    let counts: Vec<_> = (0..16).map(lap).collect();
    let [steps, growing, wasteful] =
        [0, 1, 2].map(|part| counts[8..].iter().map(|lap| lap[part]).sum::<u32>());
    assert!(counts[0][1] > 0 && wasteful == 0 && 100 * growing < steps, "{counts:?}");
}
