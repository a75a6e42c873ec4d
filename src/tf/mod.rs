//! A small tf buffer: the tree of frames, and each link's recent past.

mod link;

use link::Link;
use nalgebra::Isometry3;
use rustc_hash::FxHashMap;

/// Far more frames than a robot has; the bound keeps a faulty publisher from filling memory.
const MAX_FRAMES: usize = 4096;
/// A chain longer than this is taken for a loop.
const MAX_DEPTH: usize = 128;

/// Why a transform cannot be stored or found.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum TfError {
    #[error("no transform from '{frame}' to '{target}'")]
    Unconnected { target: String, frame: String },
    #[error("the transforms above '{0}' form a loop")]
    Loop(String),
    #[error("'{0}' is one more than the {MAX_FRAMES} frames that are kept")]
    TooManyFrames(String),
}

/// The pose of one frame in another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Lookup {
    pub(crate) transform: Isometry3<f64>,
    /// The time up to which every link used is known; infinite if all are static.
    pub(crate) known_until: f64,
}

/// Every frame's link to its parent.
#[derive(Default)]
pub(crate) struct TfBuffer {
    links: FxHashMap<String, Link>,
}

impl TfBuffer {
    /// Stores the pose of `child` in `parent` at `stamp`, or for all time if there is none.
    pub(crate) fn insert(
        &mut self,
        parent: &str,
        child: &str,
        stamp: Option<f64>,
        transform: Isometry3<f64>,
    ) -> Result<(), TfError> {
        let (parent, child) = (bare(parent), bare(child));
        if parent == child {
            return Err(TfError::Loop(child.into()));
        }
        let is_full = self.links.len() >= MAX_FRAMES;
        match self.links.get_mut(child) {
            Some(link) if link.parent == parent => link.insert(stamp, transform),
            Some(link) => *link = Link::new(parent, stamp, transform),
            None if is_full => return Err(TfError::TooManyFrames(child.into())),
            None => drop(self.links.insert(child.into(), Link::new(parent, stamp, transform))),
        }
        Ok(())
    }

    /// The pose of `frame` in `target` at `time`. Links hold their nearest value outside their past.
    pub(crate) fn lookup(&self, target: &str, frame: &str, time: f64) -> Result<Lookup, TfError> {
        let (target, frame) = (bare(target), bare(frame));
        let (target_root, mut down) = self.chain(target)?;
        let (frame_root, mut up) = self.chain(frame)?;
        if target_root != frame_root {
            return Err(TfError::Unconnected { target: target.into(), frame: frame.into() });
        }
        // Links above the common ancestor cancel, and their age must not count.
        while matches!((up.last(), down.last()), (Some(a), Some(b)) if std::ptr::eq(*a, *b)) {
            up.pop();
            down.pop();
        }
        let compose =
            |links: &[&Link]| links.iter().fold(Isometry3::identity(), |below, link| link.at(time) * below);
        Ok(Lookup {
            transform: compose(&down).inv_mul(&compose(&up)),
            known_until: up.iter().chain(&down).map(|link| link.known_until()).fold(f64::INFINITY, f64::min),
        })
    }

    /// Drops all but the static links, which are sent only once.
    pub(crate) fn forget_motion(&mut self) {
        self.links.retain(|_, link| link.known_until().is_infinite());
    }

    /// The root above a frame, and the links that lead up to it.
    fn chain<'a>(&'a self, frame: &'a str) -> Result<(&'a str, Vec<&'a Link>), TfError> {
        let (mut root, mut links) = (frame, Vec::new());
        while let Some(link) = self.links.get(root) {
            if links.len() == MAX_DEPTH {
                return Err(TfError::Loop(frame.into()));
            }
            links.push(link);
            root = &link.parent;
        }
        Ok((root, links))
    }
}

/// A frame's name without the leading slash that ROS 1 drivers still send.
pub(crate) fn bare(frame: &str) -> &str {
    frame.trim_start_matches('/')
}

#[cfg(test)]
mod tests;
