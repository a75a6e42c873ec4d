#!/usr/bin/env python3
"""Steers Stage's walker_0, walker_1, ... round the repeating paths of a scenario. Stage has no actors of its own."""

import contextlib
import itertools
import math
from pathlib import Path

import rclpy
import yaml
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

# More than a walker covers in two steps, so that a late command does not carry it past a corner.
CORNER_REACH = 0.15


class Walker:
    """Slides without turning, so its own axes stay those of the world."""

    def __init__(self, node: Node, name: str, path: list[list[float]], speed: float) -> None:
        self.corners = itertools.cycle(path)
        self.corner = next(self.corners)
        self.speed = speed
        self.commands = node.create_publisher(Twist, f"{name}/cmd_vel", 1)
        node.create_subscription(Odometry, f"{name}/ground_truth", self.steer, 1)

    def steer(self, truth: Odometry) -> None:
        """Head for the next corner."""
        at = truth.pose.pose.position
        if math.dist((at.x, at.y), self.corner) < CORNER_REACH:
            self.corner = next(self.corners)
        way = math.atan2(self.corner[1] - at.y, self.corner[0] - at.x)
        self.commands.publish(Twist(linear=Vector3(x=self.speed * math.cos(way), y=self.speed * math.sin(way))))


def main() -> None:
    """Walk until shut down."""
    rclpy.init()
    node = rclpy.create_node("stage_walkers")
    people = yaml.safe_load(Path(node.declare_parameter("scenario", "").value).read_text())["people"]
    for number, person in enumerate(person for person in people if person.get("repeat")):
        Walker(node, f"walker_{number}", person["path"], person["speed"])
    rclpy.spin(node)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        main()
