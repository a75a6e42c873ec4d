#!/usr/bin/env python3
"""Stands in for map server and localisation in a simulator that tells the true pose."""

import collections
import contextlib
import math
from pathlib import Path

import rclpy
import yaml
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from PIL import Image, ImageOps
from poses import planar, relative
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage


def read_map(path: Path) -> OccupancyGrid:
    """Read one of the package's maps, which are trinary, not negated and not turned."""
    header = yaml.safe_load(path.read_text())
    image = ImageOps.flip(Image.open(path.parent / header["image"]).convert("L"))
    darkness = (1 - grey / 255 for grey in image.tobytes())
    grid = OccupancyGrid()
    grid.header.frame_id = "map"
    grid.info.resolution = header["resolution"]
    grid.info.width, grid.info.height = image.size
    grid.info.origin.position.x, grid.info.origin.position.y = header["origin"][:2]
    grid.data = [100 if d > header["occupied_thresh"] else 0 if d < header["free_thresh"] else -1 for d in darkness]
    return grid


class Localiser:
    """Corrects the drift of wheel odometry, as a perfect AMCL would."""

    def __init__(self, node: Node, truth: str) -> None:
        self.odometry: collections.deque[Odometry] = collections.deque(maxlen=20)
        self.truth: Odometry | None = None
        self.tf = node.create_publisher(TFMessage, "tf", 10)
        node.create_subscription(Odometry, "odom", lambda message: self.odometry.append(message), 10)
        node.create_subscription(Odometry, truth, self.correct, 1)

    def correct(self, newest: Odometry) -> None:
        """Use the true pose before the newest, since the odometry of that time has come by now."""
        truth, self.truth = self.truth, newest
        if truth is None or not self.odometry:
            return
        then = Time.from_msg(truth.header.stamp)
        odometry = min(self.odometry, key=lambda it: abs((Time.from_msg(it.header.stamp) - then).nanoseconds))
        origin = (0.0, 0.0, 0.0)
        x, y, yaw = relative(relative(origin, planar(odometry.pose.pose)), relative(origin, planar(truth.pose.pose)))
        link = TransformStamped(child_frame_id="odom")
        link.header.frame_id, link.header.stamp = "map", truth.header.stamp
        link.transform.translation.x, link.transform.translation.y = x, y
        link.transform.rotation.z, link.transform.rotation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        self.tf.publish(TFMessage(transforms=[link]))


def main() -> None:
    """Latch the map. With no topic for the `truth`, odometry is taken to be true."""
    rclpy.init()
    node = rclpy.create_node("true_map")
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    grid = read_map(Path(node.declare_parameter("map", "").value))
    node.create_publisher(OccupancyGrid, "map", latched).publish(grid)
    # Gazebo names the laser's frame after its place in the model. Its own tag for that name brings a warning.
    mount = TransformStamped(header=Header(frame_id="base_link"), child_frame_id="heat_robot/base_link/hokuyo")
    mount.transform.translation.z = 0.3
    links = [mount]
    if truth := node.declare_parameter("truth", "").value:
        Localiser(node, truth)
    else:
        links.append(TransformStamped(header=grid.header, child_frame_id="odom"))
    node.create_publisher(TFMessage, "tf_static", latched).publish(TFMessage(transforms=links))
    rclpy.spin(node)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        main()
