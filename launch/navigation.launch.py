"""Starts heat_node on a robot whose drivers, localisation and map server already run."""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from launch import LaunchContext, LaunchDescription


def require_params_file(context: LaunchContext) -> None:
    """launch_ros only warns of a wrong path, and the robot would then drive on the defaults."""
    path = LaunchConfiguration("params_file").perform(context)
    if not Path(path).is_file():
        raise FileNotFoundError(f"params_file is '{path}', but no such file exists")


def end_launch(event: ProcessExited, context: LaunchContext) -> Shutdown:
    """ros2 launch exits with 0 whatever became of its processes, unless something raises."""
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f"{event.process_name} exited with {event.returncode}")
    return Shutdown()


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments, the navigator and, on request, RViz."""
    config = PathJoinSubstitution([FindPackageShare("heat_nav"), "config"])
    namespace = LaunchConfiguration("namespace")
    odom = ("odom", LaunchConfiguration("odom"))
    clock = {"use_sim_time": ParameterValue(LaunchConfiguration("use_sim_time"), value_type=bool)}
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
            OpaqueFunction(function=require_params_file),
            Node(
                package="heat_nav",
                executable="heat_node",
                namespace=namespace,
                parameters=[LaunchConfiguration("params_file"), clock],
                remappings=[
                    odom,
                    ("cmd_vel", LaunchConfiguration("cmd_vel")),
                    ("map", LaunchConfiguration("map_topic")),
                ],
                output="screen",
                on_exit=end_launch,
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=namespace,
                arguments=["--display-config", PathJoinSubstitution([config, "heat.rviz"])],
                parameters=[clock],
                remappings=[("/tf", "tf"), ("/tf_static", "tf_static"), odom],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
