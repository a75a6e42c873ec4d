//! Progress on a terminal. Nothing is drawn into a pipe or a log.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::{
    num::NonZeroUsize,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
    time::Duration,
};

/// Turns until it is dropped.
pub(super) fn spinner(message: &'static str) -> ProgressBar {
    let spinner = styled(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})").with_message(message);
    spinner.enable_steady_tick(Duration::from_millis(200));
    spinner
}

/// Does `work` on every item with `jobs` threads, or one a core, and returns the results in order.
pub(super) fn in_parallel<T: Sync, R: Send>(
    title: &str,
    items: &[T],
    jobs: Option<NonZeroUsize>,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let bar = styled(ProgressBar::new(items.len() as u64), "{msg} {wide_bar} {pos}/{len}, {eta} left");
    bar.set_message(title.to_owned());
    let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    let next = AtomicUsize::new(0);
    let take_one = || {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let result = work(items.get(index)?);
        bar.inc(1);
        Some((index, result))
    };
    let mut results: Vec<_> = thread::scope(|scope| {
        let spawn = |_| scope.spawn(|| std::iter::from_fn(&take_one).collect::<Vec<_>>());
        let workers: Vec<_> = (0..jobs.min(items.len())).map(spawn).collect();
        let joined = workers.into_iter().map(thread::ScopedJoinHandle::join);
        joined.flat_map(|results| results.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}
