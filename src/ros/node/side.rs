//! The hidden nodes of this process, and the threads that spin nodes.
//!
//! Each wait of a node costs as much as it has topics and services, and that of the sensors waits many times a second.

use crate::ros::topic::Inbox;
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

/// Subscribes a hidden `node` to `topic`, remapped as it would be for the main one.
pub(super) fn inbox<T>(node: &mut r2r::Node, topic: &str, qos: r2r::QosProfile) -> Result<Inbox<T>>
where
    T: r2r::WrappedTypesupport + Send + 'static,
{
    Inbox::new(node, &super::silence::remapped(&node.namespace()?, topic), qos)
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
