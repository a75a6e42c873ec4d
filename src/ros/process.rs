//! What both programs need to start and to end: a log, a node, and the signals.

use anyhow::{Context, Result, anyhow};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tokio::signal::unix::{SignalKind, signal};

/// Runs a program with its log on stderr, and reports its error there.
pub(super) fn main(program: impl FnOnce() -> Result<()>) -> ExitCode {
    share_one_heap();
    super::log::during(|| {
        program()
            .inspect_err(|error| tracing::error!("{error:#}"))
            .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
    })
}

/// By default glibc gives each thread a heap of its own, and keeps large blocks that were freed. Memory then creeps up.
fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        /// Larger blocks go back to the system as soon as they are freed, bytes.
        const LARGE_BLOCK: i32 = 1 << 20;
        for (option, value) in [
            (libc::M_ARENA_MAX, 1),
            (libc::M_MMAP_THRESHOLD, LARGE_BLOCK),
            (libc::M_TRIM_THRESHOLD, 2 * LARGE_BLOCK),
        ] {
            // SAFETY: it takes plain numbers, and no other thread has been started.
            #[expect(unsafe_code, reason = "the allocator has no safe interface")]
            let _ = unsafe { libc::mallopt(option, value) };
        }
    }
}

/// Joins the ROS graph, honouring `--ros-args`.
pub(super) fn create_node(name: &str) -> Result<r2r::Node> {
    // r2r panics on arguments that rcl refuses, and the panic's message holds rcl's reason.
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    let context = match context {
        Ok(context) => context.map_err(anyhow::Error::from),
        Err(panic) => {
            Err(anyhow!("{}", panic.downcast_ref::<String>().map_or("rcl refused", String::as_str)))
        }
    };
    let context =
        context.context("ROS 2 did not start; check what follows --ros-args, and the files named there")?;
    let mut node = r2r::Node::create(context, name, "").context("cannot create the node")?;
    super::log::share(&mut node).context("cannot advertise /rosout")?;
    Ok(node)
}

/// Whether the process has been told to end.
pub(super) struct Shutdown(Arc<AtomicBool>);

impl Shutdown {
    /// Awaits a signal to end on a thread of its own, so `first` runs even if the others hang.
    ///
    /// Ctrl-Z is one too: a suspended node would leave its last command standing.
    pub(super) fn on_signal(first: impl FnOnce() + Send + 'static) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
        let listen = |kind| runtime.block_on(async { signal(kind) }).context("cannot listen for signals");
        let mut interrupt = listen(SignalKind::interrupt())?;
        let mut terminate = listen(SignalKind::terminate())?;
        let mut hangup = listen(SignalKind::hangup())?;
        let mut quit = listen(SignalKind::quit())?;
        let mut suspend = listen(SignalKind::from_raw(libc::SIGTSTP))?;
        let requested = Arc::new(AtomicBool::new(false));
        let shutdown = Self(requested.clone());
        std::thread::Builder::new().name("signals".into()).spawn(move || {
            runtime.block_on(async {
                tokio::select! {
                    _ = interrupt.recv() => {},
                    _ = terminate.recv() => {},
                    _ = hangup.recv() => {},
                    _ = quit.recv() => {},
                    _ = suspend.recv() => {},
                }
            });
            first();
            requested.store(true, Ordering::Release);
        })?;
        Ok(shutdown)
    }

    pub(super) fn is_requested(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}
