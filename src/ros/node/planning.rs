//! The planning thread. The cycle itself travels there and back, so nothing is locked.

use super::drawing::Drawing;
use crate::config::Config;
use crate::navigator::{Navigator, PlanCycle};
use crate::ros::clock::Clock;
use anyhow::Result;
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

enum Job {
    Plan(Box<PlanCycle>),
    Wipe,
}

/// The control loop's end of the exchange.
pub(super) struct Planning {
    jobs: Sender<Job>,
    results: UnboundedReceiver<(Box<PlanCycle>, Duration)>,
    /// A result that has been waited for.
    finished: Option<(Box<PlanCycle>, Duration)>,
    thread: JoinHandle<()>,
    /// `None` while the other thread has it.
    cycle: Option<Box<PlanCycle>>,
    last_duration: Duration,
    is_drawn: bool,
}

impl Planning {
    pub(super) fn start(config: &Config, drawing: Drawing, clock: Clock) -> Result<Self> {
        let ((jobs, queue), (done, results)) = (channel(), unbounded_channel());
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

            last_duration: Duration::ZERO,
            is_drawn: false,
        })
    }

    /// Starts a plan if one is due and none is running, and wipes the drawing once the task has ended.
    pub(super) fn begin_if_due(&mut self, now: f64, navigator: &mut Navigator) {
        if let Some(cycle) = self.cycle.take_if(|cycle| navigator.prepare(now, cycle)) {
            self.is_drawn = true;
            self.jobs.send(Job::Plan(cycle)).ok();
        } else if !navigator.has_task() && std::mem::take(&mut self.is_drawn) {
            self.jobs.send(Job::Wipe).ok();
        }
    }

    /// Waits until a plan is ready to collect.
    pub(super) async fn finished(&mut self) {
        self.finished = self.results.recv().await;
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

    pub(super) fn last_duration(&self) -> Duration {
        self.last_duration
    }

    /// Waits for the thread, whose publishers must not outlive the node.
    pub(super) fn finish(self) {
        drop(self.jobs);
        self.thread.join().ok();
    }
}
