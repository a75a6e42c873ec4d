//! The planning thread. The cycle itself travels there and back, so nothing is locked.

use super::drawing::Drawing;
use crate::config::Config;
use crate::navigator::{Navigator, PlanCycle};
use crate::ros::clock::Clock;
use anyhow::Result;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The least wait for a plan. Nothing but a message can wake a spinning node, so it has to look.
const FIRST_LOOK: Duration = Duration::from_millis(4);

enum Job {
    Plan(Box<PlanCycle>),
    Wipe,
}

/// The spinning thread's end of the exchange.
pub(super) struct Planning {
    jobs: Sender<Job>,
    results: Receiver<(Box<PlanCycle>, Duration)>,
    /// A result that ended a sleep.
    finished: Option<(Box<PlanCycle>, Duration)>,
    thread: JoinHandle<()>,
    /// `None` while the other thread has it.
    cycle: Option<Box<PlanCycle>>,
    began: Instant,
    last_duration: Duration,
    is_drawn: bool,
}

impl Planning {
    pub(super) fn start(config: &Config, drawing: Drawing, clock: Clock) -> Result<Self> {
        let ((jobs, queue), (done, results)) = (channel(), channel());
        let thread = std::thread::Builder::new().name("planning".into()).spawn(move || {
            for job in queue {
                match job {
                    Job::Plan(mut cycle) => {
                        let began = Instant::now();
                        cycle.run();
                        let duration = began.elapsed();
                        drawing.draw(clock.now(), &cycle);
                        done.send((cycle, duration)).ok();
                    }
                    Job::Wipe => drawing.wipe(clock.now()),
                }
            }
        })?;
        let cycle = Some(Box::new(PlanCycle::new(config)));
        Ok(Self {
            jobs,
            results,
            finished: None,
            thread,
            cycle,
            began: Instant::now(),
            last_duration: Duration::ZERO,
            is_drawn: false,
        })
    }

    /// Starts a plan if one is due and none is running, and wipes the drawing once the task has ended.
    pub(super) fn begin_if_due(&mut self, now: f64, navigator: &mut Navigator) {
        if let Some(cycle) = self.cycle.take_if(|cycle| navigator.prepare(now, cycle)) {
            (self.began, self.is_drawn) = (Instant::now(), true);
            self.jobs.send(Job::Plan(cycle)).ok();
        } else if !navigator.has_task() && std::mem::take(&mut self.is_drawn) {
            self.jobs.send(Job::Wipe).ok();
        }
    }

    /// Sleeps for `time`, or until a plan is ready to collect.
    pub(super) fn sleep(&mut self, time: Duration) {
        self.finished = self.results.recv_timeout(time).ok();
    }

    /// Hands a finished plan to the navigator, and tells whether there was one.
    pub(super) fn collect(&mut self, now: f64, navigator: &mut Navigator) -> bool {
        let Some((cycle, duration)) = self.finished.take().or_else(|| self.results.try_recv().ok()) else {
            return false;
        };
        navigator.accept(now, &cycle);
        (self.cycle, self.last_duration) = (Some(cycle), duration);
        true
    }

    /// How long to spin before looking for a result. It grows with the wait, so a long plan costs few looks.
    pub(super) fn patience(&self) -> Duration {
        if self.cycle.is_some() { Duration::MAX } else { FIRST_LOOK.max(self.began.elapsed() / 2) }
    }

    pub(super) fn last_duration(&self) -> Duration {
        self.last_duration
    }

    /// Waits for the thread, whose publishers must not outlive the node.
    pub(super) fn finish(self) {
        drop(self.jobs);
        self.thread.join().ok();
    }
}
