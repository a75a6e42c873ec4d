"""What Stage and Gazebo share: the canteen's map, its walkers, and heat_node on the simulator's clock."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch.actions import IncludeLaunchDescription, Shutdown
from launch_ros.actions import Node

from launch import LaunchDescription


def generate_launch_description() -> LaunchDescription:
    """Leave params_file and rviz to navigation.launch.py. Both worlds take Twist, on any ROS 2."""
    share = Path(get_package_share_directory("heat_nav"))
    return LaunchDescription(
        [
            Node(
                package="heat_nav",
                executable="true_map.py",
                parameters=[{"map": str(share / "maps/canteen.yaml"), "truth": "ground_truth"}],
                output="screen",
                on_exit=Shutdown(),
            ),
            Node(
                package="heat_nav",
                executable="walkers.py",
                parameters=[{"scenario": str(share / "scenarios/canteen.yaml")}],
                output="screen",
                on_exit=Shutdown(),
            ),
            IncludeLaunchDescription(
                str(share / "launch/navigation.launch.py"),
                launch_arguments={"use_sim_time": "true", "namespace": "", "stamped": "false"}.items(),
            ),
        ]
    )
