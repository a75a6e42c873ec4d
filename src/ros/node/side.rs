//! Further nodes of this process, each spun by a thread of its own, for all that must not hold up control.
//!
//! Each wait of a node costs as much as it has topics and services, and the main one waits many times a second.

use anyhow::{Context, Result};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

/// A thread looks this often whether it should end.
const SPIN: Duration = Duration::from_millis(200);

/// A node beside `main`. In its `name`, `{}` stands for that of `main`.
pub(super) fn node(main: &r2r::Node, name: &str) -> Result<r2r::Node> {
    let (name, namespace) = (name.replace("{}", &main.name()?), main.namespace()?);
    r2r::Node::create(r2r::Context::create()?, &name, &namespace).context("cannot create a node")
}

/// A thread that spins until this is dropped.
pub(super) struct Spinner(Option<(Arc<()>, JoinHandle<()>)>);

impl Spinner {
    pub(super) fn start(
        name: &str,
        mut node: r2r::Node,
        mut after_each_spin: impl FnMut(&mut r2r::Node) + Send + 'static,
    ) -> Result<Self> {
        let owner = Arc::new(());
        let is_wanted = Arc::downgrade(&owner);
        let thread = std::thread::Builder::new().name(name.into()).spawn(move || {
            while is_wanted.strong_count() > 0 {
                node.spin_once(SPIN);
                after_each_spin(&mut node);
            }
        })?;
        Ok(Self(Some((owner, thread))))
    }
}

impl Drop for Spinner {
    /// The middleware must not be torn down under a thread that spins.
    fn drop(&mut self) {
        if let Some((owner, thread)) = self.0.take() {
            drop(owner);
            thread.join().ok();
        }
    }
}
