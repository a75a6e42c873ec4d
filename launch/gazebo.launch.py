"""Starts heat_node in Gazebo, in the canteen among walkers."""

import shlex
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import AppendEnvironmentVariable, DeclareLaunchArgument, IncludeLaunchDescription, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    """Start Gazebo running, and bridge its topics."""
    share = Path(get_package_share_directory("heat_nav"))
    files = share / "worlds/gazebo"
    # ros_gz_sim hands these words to a shell.
    words = [LaunchConfiguration("gz_options"), " -r ", shlex.quote(str(files / "canteen.sdf"))]
    return LaunchDescription(
        [
            DeclareLaunchArgument("gz_options", default_value="", description="More options for gz sim"),
            AppendEnvironmentVariable("GZ_SIM_RESOURCE_PATH", str(files)),
            IncludeLaunchDescription(
                str(Path(get_package_share_directory("ros_gz_sim"), "launch/gz_sim.launch.py")),
                launch_arguments={"gz_args": words, "on_exit_shutdown": "true"}.items(),
            ),
            Node(
                package="ros_gz_bridge",
                executable="parameter_bridge",
                parameters=[{"config_file": str(files / "bridge.yaml")}],
                output="screen",
                on_exit=Shutdown(),
            ),
            IncludeLaunchDescription(str(share / "launch/include/canteen.launch.py")),
        ]
    )
