//! The log, written by a thread of its own: a full pipe or a slow disk must not hold up a stop.

use std::io::{self, Write, stderr};
use std::sync::mpsc::{SyncSender, channel, sync_channel};
use std::time::Duration;

/// Lines beyond these are dropped while stderr takes none.
const BACKLOG: usize = 1024;
/// How long the last lines may delay the program's end.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// `None` ends the writing thread.
#[derive(Clone)]
struct Lines(SyncSender<Option<Vec<u8>>>);

impl Write for Lines {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.try_send(Some(line.to_vec())).ok();
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs `program` with its log on stderr.
pub(super) fn during<T>(program: impl FnOnce() -> T) -> T {
    let ((sender, queue), (finished, end)) = (sync_channel::<Option<Vec<u8>>>(BACKLOG), channel());
    std::thread::spawn(move || {
        while let Ok(Some(line)) = queue.recv() {
            stderr().write_all(&line).ok();
        }
        finished.send(()).ok();
    });
    let lines = Lines(sender.clone());
    tracing_subscriber::fmt().with_writer(move || lines.clone()).with_target(false).init();
    let outcome = program();
    sender.try_send(None).ok();
    end.recv_timeout(LAST_WAIT).ok();
    outcome
}
