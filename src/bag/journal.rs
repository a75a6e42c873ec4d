//! What a navigator said and commanded during a run, whether that is read from a bag or simulated.

use super::outputs::Diagnosis;
use crate::{geometry::Twist, navigator::Navigator};
use std::collections::BTreeMap;

/// Samples are kept no more often than this, s.
const SPACING: f64 = 0.09;
/// So many events are kept, the last ones.
const MAX_EVENTS: usize = 2000;
const MAX_CHARACTERS: usize = 600;
const MAX_COST_TERMS: usize = 40;

/// Values with their times, in order.
pub type Series<T> = Vec<(f64, T)>;

/// A change in what the navigator says of itself.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct Event {
    pub time: f64,
    /// 0 if all is well, 1 for a warning, and 2 for a failure.
    pub level: u8,
    pub state: String,
    pub text: String,
    /// What must differ for a new event. The text may hold an age, which always does.
    #[serde(skip)]
    key: String,
}

#[derive(Default)]
pub struct Journal {
    events: Vec<Event>,
    pub commands: Series<Twist>,
    /// The cost of the path being driven, by term, s. A sample is empty while there is no path.
    pub costs: Series<BTreeMap<String, f64>>,
}

impl Journal {
    pub fn events(&self) -> &[Event] {
        &self.events[self.events.len().saturating_sub(MAX_EVENTS)..]
    }

    pub fn note_command(&mut self, time: f64, command: Twist) {
        // A stop may be the last word for long.
        let is_new_stop =
            command == Twist::ZERO && self.commands.last().is_none_or(|(_, last)| *last != command);
        if is_due(&self.commands, time) || is_new_stop {
            self.commands.push((time, command));
        }
    }

    /// Takes what a `navigator` in this process would put in its diagnostics.
    pub fn watch(&mut self, time: f64, navigator: &Navigator) {
        let status = navigator.status();
        let mut text = navigator
            .sensor_fault()
            .map_or_else(|| status.to_string(), |fault| format!("{status} ({fault})"));
        text.extend(navigator.obstruction().map(|it| format!("; a {} is in the way", it.kind)));
        self.note_event(time, status.level(), &status.word(), &text, text.clone());
        let costs = navigator.path().costs().into_iter().flat_map(|costs| costs.entries());
        self.note_costs(time, costs);
    }

    /// Takes one status of the `diagnostics` topic. Those of other nodes are passed over.
    pub fn hear(&mut self, time: f64, Diagnosis { level, name, message, values }: Diagnosis) {
        let Some(state) = values.get("state").filter(|_| name.ends_with(": navigation")) else { return };
        let faults = values.iter().filter_map(|(key, cause)| Some((key.strip_prefix("fault.")?, cause)));
        let mut key = format!("{level} {}", message.split('(').next().unwrap_or_default());
        let mut text = message.clone();
        for (topic, cause) in faults {
            key += topic;
            text += &if message.contains(cause) { String::new() } else { format!("; {topic}: {cause}") };
        }
        self.note_event(time, level, state, &text, key);
        let costs =
            values.iter().filter_map(|(key, cost)| Some((key.strip_prefix("cost.")?, cost.parse().ok()?)));
        self.note_costs(time, costs);
    }

    fn note_event(&mut self, time: f64, level: u8, state: &str, text: &str, key: String) {
        if self.events.last().is_none_or(|last| last.key != key) {
            let time = (time * 100.0).round() / 100.0;
            self.events.push(Event {
                time,
                level: level.min(2),
                state: printable(state),
                text: printable(text),
                key,
            });
        }
    }

    fn note_costs<'a>(&mut self, time: f64, costs: impl Iterator<Item = (&'a str, f64)>) {
        if is_due(&self.costs, time) {
            let costs = costs.filter(|(_, cost)| cost.is_finite()).take(MAX_COST_TERMS);
            self.costs.push((time, costs.map(|(name, cost)| (printable(name), cost)).collect()));
        }
    }
}

fn printable(text: &str) -> String {
    text.chars().take(MAX_CHARACTERS).collect::<String>().replace(char::is_control, " ")
}

pub(super) fn is_due<T>(series: &[(f64, T)], time: f64) -> bool {
    series.last().is_none_or(|(last, _)| time - last >= SPACING)
}
