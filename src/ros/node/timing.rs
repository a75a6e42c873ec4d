//! How long the node's cycles take, by the wall.

use std::time::{Duration, Instant};

/// The worst of the command cycles since the last report, and the last plan.
#[derive(Default)]
pub(super) struct Timing {
    plan: Duration,
    work: Duration,
    gap: Duration,
    last_end: Option<Instant>,
}

impl Timing {
    /// Ends a cycle whose inputs were there at `began`.
    pub(super) fn note(&mut self, began: Instant, plan: Duration) {
        let end = Instant::now();
        self.plan = plan;
        self.work = self.work.max(end - began);
        self.gap = self.gap.max(end - self.last_end.replace(end).unwrap_or(end));
    }

    /// Each time in milliseconds, with its key. The worst are then counted afresh.
    pub(super) fn take(&mut self) -> [(&'static str, f64); 3] {
        let (work, gap) = (std::mem::take(&mut self.work), std::mem::take(&mut self.gap));
        [("plan_ms", self.plan), ("command_ms", work), ("command_gap_ms", gap)]
            .map(|(key, time)| (key, time.as_secs_f64() * 1e3))
    }
}
