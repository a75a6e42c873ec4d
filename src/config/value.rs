use crate::geometry::{Footprint, Point};
use std::{f64::consts::TAU, fmt, ops::RangeInclusive, path::PathBuf};

/// A parameter's value, as ROS or a file gives it.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// `true` or `false`.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// Any other number.
    Float(f64),
    /// A name or a footprint.
    Text(String),
}

impl Value {
    /// Reads a value as typed on a command line.
    pub fn parse(text: &str) -> Self {
        let plain = text.trim().to_lowercase();
        let typed = plain.parse().map(Self::Bool).or_else(|_| plain.parse().map(Self::Integer));
        typed.or_else(|_| plain.parse().map(Self::Float)).unwrap_or_else(|_| Self::Text(text.to_owned()))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(flag) => write!(formatter, "{flag}"),
            Self::Integer(number) => write!(formatter, "{number}"),
            Self::Float(number) => write!(formatter, "{number:?}"),
            Self::Text(text) => write!(formatter, "{text:?}"),
        }
    }
}

/// The planners that `planner.name` can choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlannerKind {
    /// The arrival time field-biased random tree (Ardiyanto and Miura 2012).
    Heat,
    /// The plain random tree (LaValle and Kuffner 1999).
    Rrt,
    /// The heuristically biased random tree (Urmson and Simmons 2003).
    Hrrt,
    /// Obstacle probability sections (Hebecker and Ortmeier 2015).
    Sections,
    /// Partial motion planning (Petti and Fraichard 2005).
    Pmp,
    /// The extended A* on a grid (Suzuki 2010).
    AStar,
    /// Forward search over a steering set (Suzuki 2010).
    Steering,
    /// The precomputed search tree (Suzuki 2010).
    Precomputed,
    /// That tree or A*, by the obstacle rates.
    Auto,
}

impl PlannerKind {
    /// Every planner, with its name in parameters and on the command line.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Heat, "heat"),
        (Self::Rrt, "rrt"),
        (Self::Hrrt, "hrrt"),
        (Self::Sections, "sections"),
        (Self::Pmp, "pmp"),
        (Self::AStar, "astar"),
        (Self::Steering, "steering"),
        (Self::Precomputed, "precomputed"),
        (Self::Auto, "auto"),
    ];

    /// Its name in parameters and on the command line.
    pub fn name(self) -> &'static str {
        Self::ALL.iter().find(|(kind, _)| *kind == self).map_or("", |(_, name)| name)
    }
}

/// The side that the robot keeps to when it meets someone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// They pass on its left.
    Right,
    /// They pass on its right.
    Left,
    /// Whichever is nearer.
    None,
}

impl Side {
    const ALL: &[(Self, &str)] = &[(Self::Right, "right"), (Self::Left, "left"), (Self::None, "none")];

    /// 1 for right, and -1 for left.
    pub(crate) fn sign(self) -> f32 {
        f32::from(self == Self::Right) - f32::from(self == Self::Left)
    }
}

/// A type that a parameter can have.
pub(super) trait Setting: Sized {
    /// What narrows the type: a range, or nothing.
    type Rule;

    /// The checked value, or a description of what would have been accepted.
    fn read(value: &Value, rule: Self::Rule) -> Result<Self, String>;

    fn value(&self) -> Value;
    /// The ends of the rule, if the type is a number.
    #[cfg(feature = "ros")]
    fn range(_: Self::Rule) -> Option<[f64; 2]> {
        None
    }
}

impl Setting for bool {
    type Rule = ();

    fn read(value: &Value, (): ()) -> Result<Self, String> {
        match value {
            Value::Bool(flag) => Ok(*flag),
            // ROS reads YAML 1.1, where these words are booleans.
            Value::Text(word) if ["yes", "on"].contains(&word.to_lowercase().as_str()) => Ok(true),
            Value::Text(word) if ["no", "off"].contains(&word.to_lowercase().as_str()) => Ok(false),
            _ => Err("true or false".into()),
        }
    }

    fn value(&self) -> Value {
        Value::Bool(*self)
    }
}

impl Setting for f64 {
    type Rule = RangeInclusive<f64>;

    fn read(value: &Value, range: Self::Rule) -> Result<Self, String> {
        let number = match *value {
            Value::Integer(number) => Some(number as f64),
            Value::Float(number) => Some(number),
            _ => None,
        };
        let wanted = || format!("a number from {} to {}", range.start(), range.end());
        number.filter(|number| range.contains(number)).ok_or_else(wanted)
    }

    fn value(&self) -> Value {
        Value::Float(*self)
    }
    #[cfg(feature = "ros")]
    fn range(rule: Self::Rule) -> Option<[f64; 2]> {
        Some([*rule.start(), *rule.end()])
    }
}

impl Setting for usize {
    type Rule = RangeInclusive<usize>;

    fn read(value: &Value, range: Self::Rule) -> Result<Self, String> {
        match f64::read(value, *range.start() as f64..=*range.end() as f64) {
            Ok(number) if number.fract() == 0.0 => Ok(number as usize),
            _ => Err(format!("a whole number from {} to {}", range.start(), range.end())),
        }
    }

    fn value(&self) -> Value {
        Value::Integer(*self as i64)
    }
    #[cfg(feature = "ros")]
    fn range(rule: Self::Rule) -> Option<[f64; 2]> {
        Some([*rule.start() as f64, *rule.end() as f64])
    }
}

impl Setting for String {
    type Rule = ();

    fn read(value: &Value, (): ()) -> Result<Self, String> {
        match value {
            Value::Text(text) if !text.trim().is_empty() => Ok(text.trim().to_owned()),
            _ => Err("a name".into()),
        }
    }

    fn value(&self) -> Value {
        Value::Text(self.clone())
    }
}

/// A folder, or none if the text is empty.
impl Setting for Option<PathBuf> {
    type Rule = ();

    fn read(value: &Value, (): ()) -> Result<Self, String> {
        match value {
            Value::Text(text) => Ok((!text.trim().is_empty()).then(|| text.trim().into())),
            _ => Err("a folder, or \"\" for none".into()),
        }
    }

    fn value(&self) -> Value {
        Value::Text(self.as_ref().map(|folder| folder.display().to_string()).unwrap_or_default())
    }
}

/// Names in a list, or between spaces as in Nav2's `observation_sources`.
impl Setting for Vec<String> {
    type Rule = RangeInclusive<usize>;

    fn read(value: &Value, count: Self::Rule) -> Result<Self, String> {
        let wanted = || format!("{} to {} different names", count.start(), count.end());
        let Value::Text(text) = value else { return Err(wanted()) };
        let words = text.split([' ', ',', '[', ']', '"', '\'']).filter(|word| !word.is_empty());
        let names: Self = words.map(String::from).collect();
        let is_new = |(index, name)| !names[..index].contains(name);
        let is_sound = count.contains(&names.len()) && names.iter().enumerate().all(is_new);
        is_sound.then_some(names).ok_or_else(wanted)
    }

    fn value(&self) -> Value {
        Value::Text(self.join(" "))
    }
}

impl Setting for PlannerKind {
    type Rule = ();

    fn read(value: &Value, (): ()) -> Result<Self, String> {
        one_of(Self::ALL, value)
    }

    fn value(&self) -> Value {
        Value::Text(self.name().into())
    }
}

impl Setting for Side {
    type Rule = ();

    fn read(value: &Value, (): ()) -> Result<Self, String> {
        one_of(Self::ALL, value)
    }

    fn value(&self) -> Value {
        Value::Text(Self::ALL.iter().find(|(side, _)| side == self).map_or("", |(_, name)| name).into())
    }
}

/// The choice that `value` names, in any letter case.
fn one_of<T: Copy>(choices: &[(T, &str)], value: &Value) -> Result<T, String> {
    let given = String::read(value, ()).unwrap_or_default();
    let found = choices.iter().find(|(_, name)| name.eq_ignore_ascii_case(&given));
    let names: Vec<_> = choices.iter().map(|(_, name)| *name).collect();
    found.map(|(choice, _)| *choice).ok_or_else(|| format!("one of {}", names.join(", ")))
}

/// Sectors, written as a footprint is.
impl Setting for Vec<[f64; 2]> {
    type Rule = ();

    fn read(value: &Value, (): ()) -> Result<Self, String> {
        let is_sector =
            |[from, to]: &[f64; 2]| from.abs() <= 6.3 && to.abs() <= 6.3 && (to - from).abs() < TAU - 1e-3;
        let is_sound = |sectors: &Self| sectors.len() <= 16 && sectors.iter().all(is_sector);
        pairs(value).filter(is_sound).ok_or_else(|| {
            "text like \"[[2.4, -2.4]]\": up to 16 pairs of bearings in radians, from -6.3 to 6.3 and under a turn apart".into()
        })
    }

    fn value(&self) -> Value {
        Value::Text(format!("{self:?}"))
    }
}

/// ROS parameters cannot nest lists, so these come as text.
fn pairs(value: &Value) -> Option<Vec<[f64; 2]>> {
    match value {
        Value::Text(text) if text.trim().is_empty() => Some(Vec::new()),
        Value::Text(text) if text.len() < 10_000 => crate::input::parse_yaml(text).ok(),
        _ => None,
    }
}

/// A footprint, written as Nav2 writes it.
impl Setting for Vec<Point> {
    type Rule = ();

    fn read(value: &Value, (): ()) -> Result<Self, String> {
        let is_sound = |corners: &Self| {
            (3..=64).contains(&corners.len())
                && corners.iter().all(|corner| corner.norm() <= 2.0)
                && Footprint::Polygon(corners.clone()).inner_radius() >= 0.02
        };
        let corners = pairs(value).map(|rows| rows.into_iter().map(Point::from).collect());
        corners.filter(|corners: &Self| corners.is_empty() || is_sound(corners)).ok_or_else(|| {
            "text like \"[[0.3, 0.2], [0.3, -0.2], [-0.3, 0.0]]\": 3 to 64 corners within 2 m of the origin, \
             with the origin 2 cm or more inside"
                .into()
        })
    }

    fn value(&self) -> Value {
        Value::Text(format!("{:?}", self.iter().map(|corner| [corner.x, corner.y]).collect::<Vec<_>>()))
    }
}
