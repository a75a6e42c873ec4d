//! The ROS parameter services. r2r's own would take any value, and panic if an answer cannot be sent.

use crate::config::{Config, Value};
use crate::navigator::Navigator;
use crate::ros::topic::{Outbox, RELIABLE};
use crate::ros::{clock::Clock, convert::time_message, desk::Desk, parameters};
use anyhow::{Result, bail, ensure};
use r2r::rcl_interfaces::msg::{
    FloatingPointRange, IntegerRange, ListParametersResult, Parameter, ParameterDescriptor, ParameterEvent,
    ParameterType, ParameterValue, SetParametersResult,
};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters,
    SetParametersAtomically,
};

const BOOL: u8 = ParameterType::PARAMETER_BOOL as u8;
const INTEGER: u8 = ParameterType::PARAMETER_INTEGER as u8;
const DOUBLE: u8 = ParameterType::PARAMETER_DOUBLE as u8;
const STRING: u8 = ParameterType::PARAMETER_STRING as u8;
const BOOLS: u8 = ParameterType::PARAMETER_BOOL_ARRAY as u8;
const STRINGS: u8 = ParameterType::PARAMETER_STRING_ARRAY as u8;

/// The topic on which tools learn of parameters.
#[derive(Clone)]
struct Events {
    topic: Outbox<ParameterEvent>,
    node: String,
    clock: Clock,
}

impl Events {
    fn send(&self, config: &Config, new: &[&str], changed: &[&str]) {
        let parameter = |name: &&str| Parameter { name: (*name).into(), value: get(config, name) };
        self.topic.send(&ParameterEvent {
            stamp: time_message(self.clock.now()),
            node: self.node.clone(),
            new_parameters: new.iter().map(parameter).collect(),
            changed_parameters: changed.iter().map(parameter).collect(),
            deleted_parameters: Vec::new(),
        });
    }
}

pub(super) fn serve(desk: &mut Desk, config: &Config, clock: Clock) -> Result<()> {
    let topic = Outbox::new(&mut desk.node, "/parameter_events", RELIABLE.keep_last(1000))?;
    let events = Events { topic, node: desk.node.fully_qualified_name()?, clock };
    events.send(config, &Vec::from_iter(config.entries().into_iter().map(|(name, _)| name)), &[]);
    desk.relay::<ListParameters::Service>("~/list_parameters", |request, pilot| ListParameters::Response {
        result: list(pilot.navigator.config(), &request),
    })?;
    desk.relay::<DescribeParameters::Service>("~/describe_parameters", |request, pilot| {
        DescribeParameters::Response {
            descriptors: request.names.iter().map(|name| describe(pilot.navigator.config(), name)).collect(),
        }
    })?;
    desk.relay::<GetParameterTypes::Service>("~/get_parameter_types", |request, pilot| {
        GetParameterTypes::Response {
            types: request.names.iter().map(|name| get(pilot.navigator.config(), name).type_).collect(),
        }
    })?;
    desk.relay::<GetParameters::Service>("~/get_parameters", |request, pilot| GetParameters::Response {
        values: request.names.iter().map(|name| get(pilot.navigator.config(), name)).collect(),
    })?;
    let own = events.clone();
    desk.relay::<SetParameters::Service>("~/set_parameters", move |request, pilot| {
        SetParameters::Response { results: change(pilot.navigator, &own, request.parameters.chunks(1)) }
    })?;
    desk.relay::<SetParametersAtomically::Service>("~/set_parameters_atomically", move |request, pilot| {
        let mut results = change(pilot.navigator, &events, [request.parameters.as_slice()]);
        SetParametersAtomically::Response { result: results.pop().unwrap_or_default() }
    })
}

/// Takes or refuses each group as a whole.
fn change<'a>(
    navigator: &mut Navigator,
    events: &Events,
    groups: impl IntoIterator<Item = &'a [Parameter]>,
) -> Vec<SetParametersResult> {
    let mut config = navigator.config().clone();
    let attempt = |group| match changed(&config, group) {
        Ok(new) => {
            config = new;
            SetParametersResult { successful: true, reason: String::new() }
        }
        Err(error) => SetParametersResult { successful: false, reason: error.to_string() },
    };
    let results = groups.into_iter().map(attempt).collect();
    if config != *navigator.config() {
        let (names, values): (Vec<_>, Vec<_>) = differences(navigator.config(), &config).unzip();
        names.iter().zip(values).for_each(|(name, value)| tracing::info!("{name} is now {value}"));
        events.send(&config, &[], &names);
        navigator.reconfigure(config);
    }
    results
}

fn changed(old: &Config, group: &[Parameter]) -> Result<Config> {
    let mut new = old.clone();
    for Parameter { name, value } in group {
        let value = match value.type_ {
            BOOL => r2r::ParameterValue::Bool(value.bool_value),
            INTEGER => r2r::ParameterValue::Integer(value.integer_value),
            DOUBLE => r2r::ParameterValue::Double(value.double_value),
            STRING => r2r::ParameterValue::String(value.string_value.clone()),
            STRINGS => r2r::ParameterValue::StringArray(value.string_array_value.clone()),
            // `ros2 param load` reads the text "[]" of a dump as an empty list of switches.
            BOOLS if value.bool_array_value.is_empty() => r2r::ParameterValue::String("[]".into()),
            _ => bail!("parameter `{name}` must be one value; a footprint goes in quotes"),
        };
        parameters::set(&mut new, name, &value)?;
    }
    // Only a change is refused, so that a whole file can be loaded again.
    for (name, _) in differences(old, &new) {
        ensure!(!Config::needs_restart(name), "parameter `{name}` needs a restart to change");
    }
    Ok(new)
}

fn differences(old: &Config, new: &Config) -> impl Iterator<Item = (&'static str, Value)> + use<> {
    new.entries().into_iter().zip(old.entries()).filter(|(new, old)| new != old).map(|(new, _)| new)
}

/// An unknown name has the type "not set".
fn get(config: &Config, name: &str) -> ParameterValue {
    let unset = ParameterValue::default();
    match config.entries().into_iter().find(|(known, _)| *known == name).map(|(_, value)| value) {
        Some(Value::Bool(bool_value)) => ParameterValue { type_: BOOL, bool_value, ..unset },
        Some(Value::Integer(integer_value)) => ParameterValue { type_: INTEGER, integer_value, ..unset },
        Some(Value::Float(double_value)) => ParameterValue { type_: DOUBLE, double_value, ..unset },
        Some(Value::Text(string_value)) => ParameterValue { type_: STRING, string_value, ..unset },
        None => unset,
    }
}

fn describe(config: &Config, name: &str) -> ParameterDescriptor {
    let (type_, read_only) = (get(config, name).type_, Config::needs_restart(name));
    let range = |wanted| Config::range(name).filter(|_| type_ == wanted).into_iter();
    let floats =
        range(DOUBLE).map(|[from_value, to_value]| FloatingPointRange { from_value, to_value, step: 0.0 });
    let integers = range(INTEGER).map(|[from, to]| IntegerRange {
        from_value: from as i64,
        to_value: to as i64,
        step: 1,
    });
    let (floating_point_range, integer_range) = (floats.collect(), integers.collect());
    ParameterDescriptor {
        name: name.into(),
        type_,
        read_only,
        floating_point_range,
        integer_range,
        ..Default::default()
    }
}

fn list(
    config: &Config,
    ListParameters::Request { prefixes, depth }: &ListParameters::Request,
) -> ListParametersResult {
    let is_near = |rest: &str| *depth == 0 || (rest.matches('.').count() as u64) < *depth;
    let is_under = |name: &str, prefix: &str| {
        name == prefix
            || name.strip_prefix(prefix).and_then(|rest| rest.strip_prefix('.')).is_some_and(is_near)
    };
    let is_wanted = |name: &&str| {
        prefixes.is_empty() && is_near(name) || prefixes.iter().any(|prefix| is_under(name, prefix))
    };
    let names: Vec<_> = config.entries().into_iter().map(|(name, _)| name).filter(is_wanted).collect();
    let mut prefixes: Vec<String> =
        names.iter().filter_map(|name| Some(name.split_once('.')?.0.into())).collect();
    prefixes.dedup();
    ListParametersResult { names: names.into_iter().map(String::from).collect(), prefixes }
}
