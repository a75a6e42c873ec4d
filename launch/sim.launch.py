"""Starts heat_node with the built-in simulator, which also serves the map."""

import subprocess
import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_prefix
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription


def simulator_and_navigator(context: LaunchContext) -> list[Action]:
    """Give both nodes the same parameters: the scenario's, overruled by params_file."""
    scenario, overrides, use_sim_time = (
        LaunchConfiguration(name).perform(context) for name in ("scenario", "params_file", "use_sim_time")
    )
    heat_sim = Path(get_package_prefix("heat_nav"), "lib", "heat_nav", "heat_sim")
    settings = [*(["--params-file", overrides] if overrides else []), "-p", f"use_sim_time:={use_sim_time}"]
    folder = tempfile.TemporaryDirectory()
    merged = Path(folder.name, "heat.yaml")
    merged.write_bytes(subprocess.check_output([heat_sim, scenario, "--print-params", "--ros-args", *settings]))
    send_goal = IfCondition(LaunchConfiguration("send_goal")).evaluate(context)
    return [
        RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: folder.cleanup())),
        Node(
            package="heat_nav",
            executable="heat_sim",
            namespace=LaunchConfiguration("namespace"),
            arguments=[scenario, *(["--send-goal"] if send_goal else [])],
            parameters=[merged],
            output="screen",
            on_exit=end_launch,
        ),
        IncludeLaunchDescription(
            str(Path(__file__).with_name("navigation.launch.py")), launch_arguments={"params_file": str(merged)}.items()
        ),
    ]


def end_launch(event: ProcessExited, context: LaunchContext) -> Shutdown:
    """ros2 launch exits with 0 whatever became of its processes, unless something raises."""
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f"{event.process_name} exited with {event.returncode}")
    return Shutdown()


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, which navigation.launch.py inherits."""
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value="canteen", description="A built-in scenario, or a file"),
            DeclareLaunchArgument(
                "send_goal", default_value="false", description="Send the scenario's goal, and end with the outcome"
            ),
            DeclareLaunchArgument("namespace", default_value="", description="Namespace of every topic, tf too"),
            DeclareLaunchArgument("params_file", default_value="", description="Overrules the scenario's parameters"),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Publish and follow /clock"),
            DeclareLaunchArgument("rviz", default_value="false", description="Open RViz"),
            OpaqueFunction(function=simulator_and_navigator),
        ]
    )
