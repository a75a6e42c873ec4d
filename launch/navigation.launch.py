"""Starts heat_node on a robot whose drivers, localisation and map server already run."""

import os
import re
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from launch import LaunchContext, LaunchDescription

CLOCK = {"use_sim_time": ParameterValue(LaunchConfiguration("use_sim_time"), value_type=bool)}


def names_kind_of_command(path: Path) -> bool:
    """Whether a user's file sets enable_stamped_cmd_vel. Our own lists every default, and so chooses nothing."""
    if path.samefile(Path(get_package_share_directory("heat_nav"), "config/heat.yaml")):
        return False
    # Without its zero bytes, the ASCII in a UTF-16 file reads like any other.
    return bool(re.search(rb"(?m)^[^#\n]*enable_stamped_cmd_vel", path.read_bytes().replace(b"\0", b"")))


def navigator(context: LaunchContext) -> list[Node]:
    """Start heat_node, with the kind of cmd_vel that this ROS 2 uses unless the parameter file names one."""
    path = Path(LaunchConfiguration("params_file").perform(context))
    # launch_ros only warns of a wrong path, and the robot would then drive on the defaults.
    if not path.is_file():
        raise FileNotFoundError(f"params_file is '{path}', but no such file exists")
    kind = {"enable_stamped_cmd_vel": IfCondition(LaunchConfiguration("stamped")).evaluate(context)}
    topics = {"odom": "odom", "cmd_vel": "cmd_vel", "map": "map_topic"}
    node = Node(
        package="heat_nav",
        executable="heat_node",
        namespace=LaunchConfiguration("namespace"),
        parameters=[path, CLOCK] if names_kind_of_command(path) else [path, kind, CLOCK],
        remappings=[(topic, LaunchConfiguration(argument)) for topic, argument in topics.items()],
        output="screen",
        on_exit=end_launch,
    )
    return [node]


def end_launch(event: ProcessExited, context: LaunchContext) -> Shutdown:
    """ros2 launch exits with 0 whatever became of its processes, unless something raises."""
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f"{event.process_name} exited with {event.returncode}")
    return Shutdown()


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, the navigator and, on request, RViz."""
    config = PathJoinSubstitution([FindPackageShare("heat_nav"), "config"])
    namespace = LaunchConfiguration("namespace")
    topics = [("odom", LaunchConfiguration("odom")), ("map", LaunchConfiguration("map_topic"))]
    return LaunchDescription(
        [
            DeclareLaunchArgument("namespace", default_value="", description="Namespace of every topic, tf too"),
            DeclareLaunchArgument(
                "params_file",
                default_value=PathJoinSubstitution([config, "heat.yaml"]),
                description="Parameters of heat_node",
            ),
            DeclareLaunchArgument("use_sim_time", default_value="false", description="Take the time from /clock"),
            DeclareLaunchArgument("odom", default_value="odom", description="Topic of the odometry"),
            DeclareLaunchArgument("cmd_vel", default_value="cmd_vel", description="Topic of the commands"),
            DeclareLaunchArgument("map_topic", default_value="map", description="Topic of the map"),
            DeclareLaunchArgument("rviz", default_value="false", description="Open RViz"),
            DeclareLaunchArgument(
                "stamped",
                # The names of the distributions go by the alphabet.
                default_value=str(os.environ.get("ROS_DISTRO", "") >= "kilted").lower(),
                description="Send TwistStamped, unless params_file says otherwise",
            ),
            OpaqueFunction(function=navigator),
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=namespace,
                arguments=["--display-config", PathJoinSubstitution([config, "heat.rviz"])],
                parameters=[CLOCK],
                remappings=[("/tf", "tf"), ("/tf_static", "tf_static"), *topics],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
