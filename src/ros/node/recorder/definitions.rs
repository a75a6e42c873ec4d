//! The text of a message type, by which tools with no ROS read a bag.

use std::{env, fs};

/// That of `kind`, followed by each type that it uses. Those that are not installed are empty.
pub(super) fn of(kind: &str) -> String {
    let (mut kinds, mut text, mut done) = (vec![kind.replace("/msg/", "/")], String::new(), 0);
    while let Some(kind) = kinds.get(done).cloned() {
        let (package, name) = kind.split_once('/').unwrap_or_default();
        let definition = installed(package, name).unwrap_or_default();
        for word in definition.lines().filter_map(|line| line.split('#').next()?.split_whitespace().next()) {
            let used = word.split(['[', '<']).next().unwrap_or_default();
            // Plain types are in lower case.
            let used = match used.contains('/') {
                true => used.replace("/msg/", "/"),
                false if used.starts_with(char::is_uppercase) => format!("{package}/{used}"),
                false => continue,
            };
            kinds.extend((!kinds.contains(&used)).then_some(used));
        }
        if done > 0 {
            text += &format!("\n{}\nMSG: {kind}\n", "=".repeat(80));
        }
        text += &definition;
        done += 1;
    }
    text
}

fn installed(package: &str, name: &str) -> Option<String> {
    let file = format!("share/{package}/msg/{name}.msg");
    env::split_paths(&env::var_os("AMENT_PREFIX_PATH")?)
        .find_map(|prefix| fs::read_to_string(prefix.join(&file)).ok())
}
