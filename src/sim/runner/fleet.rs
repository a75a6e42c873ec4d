//! The other robots of a scenario. Each has a navigator and a simulator of its own, and shares no message.

use super::Runner;
use crate::{
    config::Config,
    navigator::{Frame, Task},
    sim::{Crowd, Ending, Errand, Outcome, Realism, Scenario, World, building::Building},
};
use anyhow::Result;
use std::{borrow::Cow, sync::Arc};

pub(super) struct Peer {
    runner: Runner<'static>,
    errand: Errand,
    ending: Option<Ending>,
}

impl Peer {
    /// Their own simulators hold the walls, the posts and the ramps. The first robot's shows them the rest.
    pub fn all(scenario: &Scenario, realism: &Realism, config: &Config, seed: u32) -> Vec<Self> {
        let peers = realism.building.robots.iter().zip(1..);
        Vec::from_iter(peers.map(|(peer, number)| {
            let world =
                World { crowd: Crowd::Scripted(Vec::new()), venue: Arc::default(), ..scenario.world.clone() };
            let (start, goal) = (peer.start, peer.goals.last().copied().unwrap_or(peer.start));
            let own =
                Scenario { world, start, goal, waypoints: Vec::new(), follow: None, ..scenario.clone() };
            let task = Some(Task::Visit { poses: peer.goals.clone(), first: 0, repeats: 0 });
            let building = Building { ramps: realism.building.ramps.clone(), task, ..Building::default() };
            let (mut config, errand) = (config.clone(), Errand::new(&own));
            (config.goal.waypoint_pause, config.goal.stop_on_failure) = (peer.pause, true);
            // The robots of a real fleet have the same parameters, so the seed varies only their noise.
            let own_seed = seed.wrapping_add(number << 16);
            config.planner.seed ^= (seed ^ own_seed) as usize;
            let runner =
                Runner::of(Cow::Owned(own), &Realism { building, ..realism.clone() }, &config, own_seed);
            Self { runner, errand, ending: None }
        }))
    }

    pub fn start(&mut self) -> Result<()> {
        self.runner.navigator.start(self.errand.task(&self.runner.simulator), Frame::Map);
        self.runner.send_map()
    }
}

impl Runner<'_> {
    pub(super) fn step_peers(&mut self) -> Result<()> {
        for (index, Peer { runner, errand, ending }) in self.peers.iter_mut().enumerate() {
            self.simulator.meet(index, &mut runner.simulator);
            runner.step()?;
            if runner.asks_for_way() {
                self.simulator.ask_for_way(&runner.simulator.state());
            }
            *ending = ending.take().or_else(|| errand.check(&runner.simulator, runner.claim()));
        }
        Ok(())
    }

    /// How the run has ended by `time`, given how the first robot's task has. It succeeds once all have.
    pub(super) fn ending_of_all(&self, own: &Option<Ending>, time: f64) -> Option<Ending> {
        if self.simulator.has_a_peer_crashed() {
            return Some((Outcome::Crashed, Some("another robot touched something".into())));
        }
        let own @ (Outcome::Reached, _) = own.clone()? else { return own.clone() };
        for (number, peer) in (1..).zip(&self.peers) {
            let is_late = (time > self.scenario.time_limit).then_some((Outcome::Timeout, None));
            let (outcome, reason) = peer.ending.clone().or(is_late)?;
            if outcome != Outcome::Reached {
                return Some((
                    outcome,
                    Some(format!("robot {number}: {}", reason.as_deref().unwrap_or("out of time"))),
                ));
            }
        }
        Some(own)
    }
}
