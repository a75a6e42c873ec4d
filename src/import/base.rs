//! The base: its kind, its outline, and the lowest of its limits along controller and velocity smoother.

use super::{
    Import,
    nav2::{CONTROLLER, COSTMAPS, Nav2, SMOOTHER},
};
use crate::config::{Config, Value};
use anyhow::{Result, bail, ensure};

/// One of our limits, and all that may bound it in Nav2.
struct Limit {
    name: &'static str,
    /// The most that the parameter takes.
    ceiling: f64,
    /// Nav2 gives it as the lower end of a range, which may lie above zero.
    is_reverse: bool,
    /// Keys of any controller.
    keys: &'static [&'static str],
    /// What holds where the file is silent: a part of a controller's type, one of those keys, and its default.
    defaults: &'static [(&'static str, &'static str, f64)],
    /// The smoother's lists with their defaults, and the axis that is read.
    smoother: (&'static [(&'static str, f64)], usize),
}

const LIMITS: [Limit; 5] = [
    Limit {
        name: "robot.max_speed",
        ceiling: 5.0,
        is_reverse: false,
        keys: &[
            "max_vel_x",
            "max_speed_xy",
            "vx_max",
            "desired_linear_vel",
            "max_linear_vel",
            "v_linear_max",
        ],
        defaults: &[
            ("mppi", "vx_max", 0.5),
            ("pursuit", "desired_linear_vel", 0.5),
            ("graceful", "v_linear_max", 0.5),
        ],
        smoother: (&[("max_velocity", 0.5)], 0),
    },
    Limit {
        name: "robot.max_reverse_speed",
        ceiling: 5.0,
        is_reverse: true,
        keys: &["min_vel_x", "vx_min"],
        defaults: &[("mppi", "vx_min", -0.35), ("dwb", "min_vel_x", 0.0)],
        smoother: (&[("min_velocity", -0.5)], 0),
    },
    Limit {
        name: "robot.max_turn_rate",
        ceiling: 10.0,
        is_reverse: false,
        keys: &[
            "max_vel_theta",
            "wz_max",
            "v_angular_max",
            "max_angular_vel",
            "rotate_to_heading_angular_vel",
        ],
        defaults: &[
            ("mppi", "wz_max", 1.9),
            ("pursuit", "rotate_to_heading_angular_vel", 1.8),
            ("graceful", "v_angular_max", 1.0),
        ],
        smoother: (&[("max_velocity", 2.5), ("min_velocity", -2.5)], 2),
    },
    Limit {
        name: "robot.max_acceleration",
        ceiling: 20.0,
        is_reverse: false,
        keys: &["acc_lim_x", "decel_lim_x", "ax_max", "ax_min", "max_linear_accel", "max_linear_decel"],
        defaults: &[],
        smoother: (&[("max_accel", 2.5), ("max_decel", -2.5)], 0),
    },
    Limit {
        name: "robot.max_turn_acceleration",
        ceiling: 50.0,
        is_reverse: false,
        keys: &["acc_lim_theta", "decel_lim_theta", "az_max", "max_angular_accel"],
        defaults: &[],
        smoother: (&[("max_accel", 3.2), ("max_decel", -3.2)], 2),
    },
];

/// The plugin that Nav2's behavior trees drive with.
struct Controller {
    /// The sections that hold its keys: its own, and that of a controller inside a rotation shim.
    sections: [String; 2],
    /// The types of both, in lower case, as far as they are Nav2's own.
    kind: String,
}

pub(super) fn carry(file: &Nav2, import: &mut Import) -> Result<()> {
    let controller = Controller::of(file, import)?;
    check_kind(file, &controller, import)?;
    for limit in &LIMITS {
        carry_limit(file, &controller, limit, import)?;
    }
    let (braking, usual) = (import.config.robot.max_acceleration, Config::default().robot.max_acceleration);
    if braking > usual {
        import.notes.push(format!(
            "heat_nav counts on the base to brake at {braking} m/s². Lower `robot.max_acceleration` if it cannot."
        ));
    }
    carry_outline(file, import)
}

impl Controller {
    fn of(file: &Nav2, import: &mut Import) -> Result<Self> {
        let names = file.names(CONTROLLER, "controller_plugins")?.unwrap_or_default();
        let usual = names.iter().find(|name| name.eq_ignore_ascii_case("FollowPath"));
        let name = usual.or(names.first()).map_or("FollowPath", String::as_str);
        if names.len() > 1 {
            import.notes.push(format!("The file has several controllers. The limits are those of `{name}`."));
        }
        let kinds = ["plugin", "primary_controller", "primary_controller.plugin"];
        let kinds = kinds.map(|key| file.word(CONTROLLER, &format!("{name}.{key}")));
        // Someone else's plugin may have a familiar name, and other defaults.
        let is_nav2s = |kind: &String| {
            !kind.contains([':', '/']) || kind.starts_with("nav2_") || kind.starts_with("dwb_")
        };
        let kind = kinds.into_iter().filter(is_nav2s).collect();
        Ok(Self { sections: [name.to_owned(), format!("{name}.primary_controller")], kind })
    }

    fn keys(&self, key: &str) -> [String; 2] {
        self.sections.each_ref().map(|section| format!("{section}.{key}"))
    }

    fn word(&self, file: &Nav2, key: &str) -> String {
        self.keys(key).map(|key| file.word(CONTROLLER, &key)).concat()
    }

    /// Each value of `key`, with its full name.
    fn numbers(&self, file: &Nav2, key: &str) -> Result<Vec<(f64, String)>> {
        let given = self.keys(key).map(|key| file.get(CONTROLLER, &key));
        given.into_iter().flatten().map(|setting| Ok((setting.number()?, setting.key()))).collect()
    }

    fn flag(&self, file: &Nav2, key: &str) -> Result<Option<bool>> {
        let [own, inner] = self.keys(key).map(|key| file.flag(CONTROLLER, &key));
        Ok(inner?.or(own?))
    }
}

fn check_kind(file: &Nav2, controller: &Controller, import: &mut Import) -> Result<()> {
    const ONLY: &str = "heat_nav drives only differential-drive bases, which turn on the spot";
    let model = controller.word(file, "motion_model");
    let above_zero =
        |key| anyhow::Ok(controller.numbers(file, key)?.into_iter().find(|(value, _)| *value > 0.0));

    ensure!(
        !model.contains("ackermann"),
        "it is for a car-like (Ackermann) base, by its `motion_model`; {ONLY}"
    );
    if model.contains("omni") || above_zero("max_vel_y")?.is_some() {
        import.notes.push(
            "The base is omnidirectional. heat_nav drives it as a differential one, and never sideways."
                .into(),
        );
    }
    if let Some((_, key)) = above_zero("min_turning_radius")? {
        bail!("it is for a car-like (Ackermann) base, since `{key}` is above 0; {ONLY}");
    }
    let planner = file.word("planner_server", &format!("{}.plugin", super::goals::planner(file)?));
    ensure!(
        !planner.contains("hybrid") || controller.flag(file, "use_rotate_to_heading")? != Some(false),
        "it seems to be for a car-like (Ackermann) base, since it plans by Hybrid-A* and `use_rotate_to_heading` \
         is false; {ONLY}. If yours does, import a copy in which that is true"
    );
    Ok(())
}

fn carry_limit(file: &Nav2, controller: &Controller, limit: &Limit, import: &mut Import) -> Result<()> {
    let mut bounds = Vec::new();
    for key in limit.keys {
        bounds.extend(controller.numbers(file, key)?);
    }
    for (kind, key, default) in limit.defaults {
        let is_silent =
            controller.numbers(file, key)?.is_empty() && (*kind != "pursuit" || bounds.is_empty());
        bounds.extend(
            (controller.kind.contains(kind) && is_silent)
                .then(|| (*default, format!("Nav2's default {key}"))),
        );
    }
    if bounds.is_empty() && !limit.is_reverse {
        import.notes.push(format!(
            "The controller gives nothing for `{}`, so it is the smoother's. Check it.",
            limit.name
        ));
    }
    let (lists, axis) = limit.smoother;
    for list in lists {
        bounds.push(smoother_limit(file, *list, axis)?);
    }
    if limit.is_reverse {
        bounds.iter_mut().for_each(|(value, _)| *value = value.min(0.0));
        bounds.extend(reversing(file, controller, &import.config)?);
    } else {
        // DWB takes a negative or missing `max_speed_xy` for no limit.
        bounds.retain(|(value, key)| *value > 0.0 || !key.to_lowercase().ends_with("max_speed_xy"));
    }
    let lowest = bounds.into_iter().min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
    lowest.map_or(Ok(()), |(value, source)| {
        import.set(limit.name, Value::Float(value.abs().min(limit.ceiling)), source)
    })
}

/// One `axis` of a list of the smoother, with its source. Nav2 starts the smoother even if the file has no section for it.
pub(super) fn smoother_limit(file: &Nav2, (key, default): (&str, f64), axis: usize) -> Result<(f64, String)> {
    Ok(match file.get(SMOOTHER, key) {
        Some(setting) => (setting.part(axis)?, setting.key()),
        None => (default, format!("Nav2's default {SMOOTHER}.{key}")),
    })
}

/// The bounds on reversing that are no lower end of a range.
fn reversing(file: &Nav2, controller: &Controller, config: &Config) -> Result<Vec<(f64, String)>> {
    let mut bounds = controller.numbers(file, "max_vel_x_backwards")?;
    for (kind, key) in [("pursuit", "allow_reversing"), ("graceful", "allow_backward")] {
        if controller.kind.contains(kind) && controller.flag(file, key)? != Some(true) {
            bounds.push((0.0, format!("{key} is off")));
        }
    }
    bounds.push((config.robot.max_speed, "no faster than forward".into()));
    Ok(bounds)
}

/// Of two different outlines, the one that reaches further.
fn carry_outline(file: &Nav2, import: &mut Import) -> Result<()> {
    let mut outlines = Vec::new();
    for costmap in COSTMAPS {
        let is_polygon =
            |setting: &&super::nav2::Setting| setting.text().contains(|letter| !"[] ".contains(letter));
        let (polygon, radius) =
            (file.get(costmap, "footprint").filter(is_polygon), file.get(costmap, "robot_radius"));
        let given = polygon.map(|it| ("robot.footprint", it)).or(radius.map(|it| ("robot.radius", it)));
        let Some((name, setting)) = given else { continue };
        let mut alone = Import::default();
        alone.set(name, setting.value(), setting.key())?;
        outlines.push((alone.config.robot, name, setting));
    }
    let widest = outlines.iter().rev().max_by(|a, b| a.0.outer_radius().total_cmp(&b.0.outer_radius()));
    let Some((robot, name, setting)) = widest else {
        bail!("it gives no footprint: neither costmap has a `footprint` or a `robot_radius`");
    };
    if outlines.iter().any(|(other, ..)| other != robot) {
        import
            .notes
            .push(format!("The costmaps have different outlines. `{}` reaches further.", setting.key()));
    }
    import.set(name, setting.value(), setting.key())?;
    for padding in COSTMAPS.into_iter().filter_map(|costmap| file.get(costmap, "footprint_padding")) {
        if padding.number()? > import.config.safety.margin {
            import.set("safety.margin", padding.value(), padding.key())?;
        }
    }
    Ok(())
}
