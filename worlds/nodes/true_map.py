#!/usr/bin/env python3
"""Stands in for map server and localisation in a simulator whose odometry is the true pose."""

import contextlib
from pathlib import Path

import rclpy
import yaml
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import OccupancyGrid
from PIL import Image, ImageOps
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile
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


def main() -> None:
    """Latch the map, and the identity from map to odom."""
    rclpy.init()
    node = rclpy.create_node("true_map")
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    grid = read_map(Path(node.declare_parameter("map", "").value))
    identity = TransformStamped(header=grid.header, child_frame_id="odom")
    node.create_publisher(OccupancyGrid, "map", latched).publish(grid)
    node.create_publisher(TFMessage, "tf_static", latched).publish(TFMessage(transforms=[identity]))
    rclpy.spin(node)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        main()
