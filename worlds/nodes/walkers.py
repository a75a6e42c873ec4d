#!/usr/bin/env python3
"""Steers a simulator's walker_0, walker_1, ... round the repeating paths of a scenario."""

import contextlib
import itertools
import math
from pathlib import Path

import rclpy
import yaml
from geometry_msgs.msg import Twist, Vector3
from nav_msgs.msg import Odometry
from poses import planar, relative
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

# More than a walker covers in two steps, so that a late command does not carry it past a corner, m.
CORNER_REACH = 0.15
# A walker stops for a robot whose middle is this far ahead and to the side, m. It is not solid, and would walk through.
BLOCKED_WITHIN = (0.75, 0.5)
# How fast a walker turns to face its way, 1/s.
TURN_GAIN = 4.0


class Walker:
    """Keeps to its path whichever way it faces."""

    def __init__(self, node: Node, name: str, path: list[list[float]], speed: float) -> None:
        self.corners = itertools.cycle(path)
        self.corner = next(self.corners)
        self.speed = speed
        self.robot = (math.inf, math.inf, 0.0)
        self.commands = node.create_publisher(Twist, f"{name}/cmd_vel", 1)
        node.create_subscription(Odometry, f"{name}/ground_truth", self.steer, 1)

    def steer(self, truth: Odometry) -> None:
        """Head for the next corner."""
        x, y, yaw = planar(truth.pose.pose)
        if math.dist((x, y), self.corner) < CORNER_REACH:
            self.corner = next(self.corners)
        way = math.atan2(self.corner[1] - y, self.corner[0] - x)
        ahead, aside, _ = relative(self.robot, (x, y, way))
        speed = 0.0 if 0 < ahead < BLOCKED_WITHIN[0] and abs(aside) < BLOCKED_WITHIN[1] else self.speed
        turn = math.remainder(way - yaw, math.tau)
        linear = Vector3(x=speed * math.cos(turn), y=speed * math.sin(turn))
        self.commands.publish(Twist(linear=linear, angular=Vector3(z=TURN_GAIN * turn)))


def main() -> None:
    """Walk until shut down."""
    rclpy.init()
    node = rclpy.create_node("walkers")
    people = yaml.safe_load(Path(node.declare_parameter("scenario", "").value).read_text())["people"]
    repeating = (person for person in people if person.get("repeat"))
    walkers = [Walker(node, f"walker_{n}", person["path"], person["speed"]) for n, person in enumerate(repeating)]

    def see_robot(truth: Odometry) -> None:
        for walker in walkers:
            walker.robot = planar(truth.pose.pose)

    node.create_subscription(Odometry, "ground_truth", see_robot, 1)
    rclpy.spin(node)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        main()
