//! The log, on stderr and `/rosout`. It is written by a thread of its own:
//! a full pipe or a slow disk must not hold up a stop.

use super::convert::time_message;
use super::topic::LATCHED;
use r2r::rcl_interfaces::msg::Log;
use std::io::{self, Write, stderr};
use std::sync::OnceLock;
use std::sync::mpsc::{SyncSender, channel, sync_channel};
use std::time::{Duration, SystemTime};
use tracing::{Level, Metadata};
use tracing_subscriber::fmt::MakeWriter;

/// Lines beyond these are dropped while stderr takes none.
const BACKLOG: usize = 1024;
/// How long the last lines may delay the program's end.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// The publisher, and the name of its node's logger.
static ROSOUT: OnceLock<std::sync::Mutex<(r2r::Publisher<Log>, String)>> = OnceLock::new();

struct Line {
    text: Vec<u8>,
    level: Level,
    time: SystemTime,
}

/// Takes lines of one level. `None` ends the writing thread.
struct Lines(SyncSender<Option<Line>>, Level);

impl MakeWriter<'_> for Lines {
    type Writer = Self;

    fn make_writer(&self) -> Self {
        Self(self.0.clone(), self.1)
    }

    fn make_writer_for(&self, event: &Metadata) -> Self {
        Self(self.0.clone(), *event.level())
    }
}

impl Write for Lines {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.0.try_send(Some(Line { text: line.to_vec(), level: self.1, time: SystemTime::now() })).ok();
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs `program` with its log on stderr.
pub(super) fn during<T>(program: impl FnOnce() -> T) -> T {
    let ((sender, queue), (finished, end)) = (sync_channel::<Option<Line>>(BACKLOG), channel());
    std::thread::spawn(move || {
        while let Ok(Some(line)) = queue.recv() {
            stderr().write_all(&line.text).ok();
            publish(&line);
        }
        finished.send(()).ok();
    });
    tracing_subscriber::fmt().with_writer(Lines(sender.clone(), Level::INFO)).with_target(false).init();
    let outcome = program();
    sender.try_send(None).ok();
    end.recv_timeout(LAST_WAIT).ok();
    outcome
}

/// From now on the log goes to `/rosout` too, unless the command line forbids that.
pub(super) fn share(node: &mut r2r::Node) -> r2r::Result<()> {
    if std::env::args_os().all(|word| word != "--disable-rosout-logs") {
        let qos = LATCHED.keep_last(1000).lifespan(Duration::from_secs(10));
        ROSOUT.set((node.create_publisher("/rosout", qos)?, node.logger().to_owned()).into()).ok();
    }
    Ok(())
}

fn publish(Line { text, level, time }: &Line) -> Option<()> {
    let ((publisher, name), text) = (&*ROSOUT.get()?.lock().ok()?, String::from_utf8_lossy(text));
    let severity = match *level {
        Level::ERROR => Log::ERROR as u8,
        Level::WARN => Log::WARN as u8,
        _ => Log::INFO as u8,
    };
    let log = Log {
        stamp: time_message(time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs_f64()),
        level: severity,
        name: name.clone(),
        // The line starts with its time and its level. A C string cannot hold a zero.
        msg: text.split_once(level.as_str())?.1.trim().replace('\0', " "),
        ..Log::default()
    };
    // A failure must not be logged in turn.
    publisher.publish(&log).ok()
}
