//! The `blockage` topic, from which an application can ask for a door or say "excuse me".

use crate::behavior::{Obstruction, ObstructionKind};
use crate::navigator::Navigator;
use crate::ros::actions::usual_frame;
use crate::ros::convert::{header, point_message};
use crate::ros::topic::{LATCHED, Outbox};
use anyhow::Result;
use r2r::heat_nav::msg::Blockage as Message;

/// An obstruction is told again once it has moved this far, m.
const MOVED: f64 = 0.3;

pub(super) struct BlockageTopic {
    topic: Outbox<Message>,
    /// `None` until anything has been told.
    told: Option<Option<Obstruction>>,
}

impl BlockageTopic {
    pub(super) fn new(node: &mut r2r::Node) -> Result<Self> {
        Ok(Self { topic: Outbox::new(node, "blockage", LATCHED)?, told: None })
    }

    /// Publishes each change.
    pub(super) fn publish(&mut self, now: f64, navigator: &Navigator) {
        let obstruction = navigator.obstruction();
        let is_told = match (self.told, obstruction) {
            (Some(Some(told)), Some(it)) => told.kind == it.kind && (told.place - it.place).norm() < MOVED,
            (told, _) => told == Some(obstruction),
        };
        if is_told {
            return;
        }
        self.told = Some(obstruction);
        let kind = obstruction.map_or(Message::NONE as u8, |it| match it.kind {
            ObstructionKind::Person => Message::PERSON as u8,
            ObstructionKind::Mover => Message::MOVER as u8,
            ObstructionKind::Fixed => Message::FIXED as u8,
        });
        let config = navigator.config();
        self.topic.send(&Message {
            header: header(usual_frame(config).name(config), now),
            kind,
            position: point_message(obstruction.map(|it| it.place).unwrap_or_default()),
        });
    }
}
