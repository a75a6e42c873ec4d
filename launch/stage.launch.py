"""Starts heat_node in Stage, in the canteen among walkers."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription, Shutdown
from launch_ros.actions import Node

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    """Stage always gets its window, without which it does not keep to real time."""
    share = Path(get_package_share_directory("heat_nav"))
    # The walkers count as vehicles, and with several of those stage_ros2 puts the model's name before each topic.
    plain_names = [(f"robot/{topic}", topic) for topic in ("cmd_vel", "odom", "ground_truth", "tf", "tf_static")]
    return LaunchDescription(
        [
            Node(
                package="stage_ros2",
                executable="stage_ros2",
                parameters=[{"world_file": str(share / "worlds/stage/canteen.world"), "base_watchdog_timeout": 0.5}],
                remappings=[*plain_names, ("robot/base_scan", "scan")],
                output="screen",
                on_exit=Shutdown(),
                # It often hangs on SIGINT.
                sigterm_timeout="1",
            ),
            IncludeLaunchDescription(str(share / "launch/include/canteen.launch.py")),
        ]
    )
