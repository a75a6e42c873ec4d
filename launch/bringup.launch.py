"""Takes the place of Nav2's navigation_launch.py, with the same arguments and the same parameter file."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, RegisterEventHandler
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterFile

from launch import Action, LaunchContext, LaunchDescription

ARGUMENTS = [
    ("namespace", "", "Of every node and topic, tf too"),
    ("use_sim_time", "false", "Take the time from /clock"),
    ("params_file", "", "Your Nav2 parameter file; by default that of nav2_bringup"),
    ("autostart", "true", "false: take no task until the lifecycle is activated"),
    ("use_respawn", "false", "Start a node again if it ends"),
    ("log_level", "info", "Of Nav2's nodes"),
    ("use_composition", "false", "Ignored: each node has a process of its own"),
    ("container_name", "nav2_container", "Ignored"),
    ("overlay_files", "", "More Nav2 files, between commas. They overrule params_file"),
    ("heat_params_file", "", "Parameters of heat_node. They overrule what is imported"),
    ("use_bt_navigator", "auto", "Run Nav2's bt_navigator; auto does if the file names a tree of your own"),
]
# The package and the program of each of Nav2's nodes that stay.
NAV2_NODES = {
    "collision_monitor": ("nav2_collision_monitor", "collision_monitor"),
    "docking_server": ("opennav_docking", "opennav_docking"),
    "bt_navigator": ("nav2_bt_navigator", "bt_navigator"),
}
RESPAWN_DELAY = 2.0


def resolve(context: LaunchContext, source: str, target: Path) -> Path:
    """Copy a parameter file, with Nav2's placeholder and the launch substitutions filled in."""
    if not Path(source).is_file():
        raise FileNotFoundError(f"the parameter file '{source}' does not exist")
    data = Path(source).read_bytes()
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
    namespace = LaunchConfiguration("namespace").perform(context).strip("/")
    prefix = f"/{namespace}" if namespace else ""
    try:
        tree = yaml.safe_load(text.replace("/<robot_namespace>", prefix).replace("<robot_namespace>", prefix))
    except yaml.YAMLError as error:
        raise ValueError(f"{source}: {error}") from None
    # Comments go, since those of Nav2's own file hold substitutions. The order stays, since a later key wins.
    target.write_text(yaml.safe_dump(tree, width=2**31, sort_keys=False))
    file = ParameterFile(target, allow_substs=True)
    target.write_text(file.evaluate(context).read_text())
    file.cleanup()
    return target


def sections(tree: object, key: str = "") -> Iterator[tuple[str, object]]:
    """Each node's parameters, with the last part of its key."""
    if isinstance(tree, dict):
        for name, child in tree.items():
            if name == "ros__parameters":
                yield key.rpartition("/")[2], child
            else:
                yield from sections(child, str(name))


def write_sections(files: list[Path], name: str) -> list[Path]:
    """Write what these files have for one node, so that it holds in any namespace. Nothing, if none names it."""
    found = [(key, values) for file in files for key, values in sections(yaml.safe_load(file.read_text())) if values]
    if name not in dict(found):
        return []
    written = []
    for index, values in enumerate(values for key, values in found if key in (name, "*", "**")):
        written.append(files[0].with_name(f"{name}_{index}.yaml"))
        written[-1].write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
    return written


def monitor_state_topic(files: list[Path]) -> str:
    """Where the collision monitor is to publish its state: on the user's topic, if the files name one."""
    topic = ""
    for file in files:
        for key, values in sections(yaml.safe_load(file.read_text())):
            if key == "collision_monitor" and isinstance(values, dict):
                topic = str(values.get("state_topic", topic))
    return topic.replace("~", "collision_monitor") or "collision_monitor_state"


def run_import(files: list[Path], sources: list[str]) -> dict[str, Any]:
    """The answer of `heat import`."""
    heat = Path(get_package_prefix("heat_nav"), "lib/heat_nav/heat")
    done = subprocess.run([heat, "import", "--json", *files], capture_output=True, text=True, check=False)
    answer: dict[str, Any] = json.loads(done.stdout or "{}")
    if "parameters" not in answer:
        cause = str(answer.get("error", done.stderr))
        for file, source in zip(files, sources, strict=True):
            cause = cause.replace(str(file), source)
        raise ValueError(cause)
    return answer


def start(context: LaunchContext) -> list[Action]:
    """Import the files, and start heat_node and those of Nav2's nodes that they name."""
    given = {name: LaunchConfiguration(name).perform(context) for name, _, _ in ARGUMENTS}
    sim_time, autostart, respawn = (
        IfCondition(given[name]).evaluate(context) for name in ("use_sim_time", "autostart", "use_respawn")
    )
    scratch = tempfile.TemporaryDirectory(prefix="heat_bringup_")
    first = given["params_file"] or f"{get_package_share_directory('nav2_bringup')}/params/nav2_params.yaml"
    sources = [first, *filter(None, map(str.strip, given["overlay_files"].split(",")))]
    files = [resolve(context, source, Path(scratch.name, f"{index}.yaml")) for index, source in enumerate(sources)]
    answer = run_import(files, sources)
    imported, own = Path(scratch.name, "heat.yaml"), given["heat_params_file"]
    imported.write_text(answer["parameters"])
    if own and not Path(own).is_file():
        raise FileNotFoundError(f"heat_params_file is '{own}', but no such file exists")
    choice = given["use_bt_navigator"]
    has_tree = answer["has_own_tree"] if choice == "auto" else IfCondition(choice).evaluate(context)

    def node(package: str, program: str, parameters: list[Any], **more: object) -> Node:
        # A full name holds whether or not the including file has pushed the same namespace.
        namespace = given["namespace"].strip("/")
        return Node(
            package=package,
            executable=program,
            namespace=f"/{namespace}" if namespace else None,
            parameters=[*parameters, {"use_sim_time": sim_time}],
            output="screen",
            respawn=respawn,
            respawn_delay=RESPAWN_DELAY,
            **more,
        )

    topics = [argument.replace("map_topic:=", "map:=").split(":=") for argument in answer["launch_arguments"]]
    state_topic = monitor_state_topic(files)
    topics.append(["collision_monitor_state", state_topic])
    switches = {"start_active": autostart, "use_bt_navigator": has_tree}
    actions: list[Action] = [LogInfo(msg=f"check: {note}") for note in answer["notes"]]
    actions.append(
        node("heat_nav", "heat_node", [imported, *filter(None, [own]), switches], remappings=list(map(tuple, topics)))
    )

    nav2 = {
        "remappings": [("/tf", "tf"), ("/tf_static", "tf_static")],
        "ros_arguments": ["--log-level", given["log_level"]],
    }
    managed = []
    for name, (package, program) in NAV2_NODES.items():
        parameters: list[Any] = write_sections(files, name)
        if has_tree if name == "bt_navigator" else parameters:
            extra = [{"state_topic": state_topic}] if name == "collision_monitor" else []
            actions.append(node(package, program, parameters + extra, **nav2))
            managed.append(name)
    if managed:
        # heat_node answers to the name lifecycle_manager_navigation.
        settings = [{"autostart": True, "node_names": managed}]
        actions.append(
            node("nav2_lifecycle_manager", "lifecycle_manager", settings, name="lifecycle_manager_beside_heat")
        )
    return [*actions, RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: scratch.cleanup()))]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments. The rest depends on what the files hold."""
    declared = [DeclareLaunchArgument(name, default_value=usual, description=text) for name, usual, text in ARGUMENTS]
    return LaunchDescription([*declared, OpaqueFunction(function=start)])
