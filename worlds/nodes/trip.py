#!/usr/bin/env python3
"""Sends a scenario's goal in Gazebo or Stage, and judges the trip on true poses. It exits with 0 if that was clean."""

import functools
import math
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from poses import Planar, planar
from rclpy.node import Node
from std_srvs.srv import Trigger
from true_map import read_map

# Those of config/heat.yaml, m. The true pose may be a little further from the goal than the robot believes.
ROBOT_RADIUS, PERSON_RADIUS, GOAL_TOLERANCE = 0.25, 0.2, 0.2 + 0.05
# In simulated time, s.
TIME_LIMIT = 120.0
# By the wall clock: for the simulator to start, and between two true poses, s.
PATIENCE = 120.0


class Judge:
    """Keeps the least gaps between the robot's outline and everything else."""

    def __init__(self, scenario_file: Path) -> None:
        scenario = yaml.safe_load(scenario_file.read_text())
        grid = read_map(scenario_file.parents[1] / "maps" / f"{scenario['map']}.yaml")
        rows, columns = np.nonzero(np.reshape(grid.data, (grid.info.height, grid.info.width)) == 100)
        self.cell = grid.info.resolution
        self.walls = (np.stack([columns, rows], axis=1) + 0.5) * self.cell + planar(grid.info.origin)[:2]
        self.goal, self.posts = scenario["goal"], scenario["posts"]
        self.walkers = sum(bool(person.get("repeat")) for person in scenario["people"])
        standing = (person["path"][0] for person in scenario["people"] if len(person["path"]) == 1)
        self.people = {f"standing_{number}": place for number, place in enumerate(standing)}
        self.gaps = {"scenery": math.inf, "people": math.inf}
        self.robot = (math.nan, math.nan)

    def see_robot(self, pose: Planar) -> None:
        """Walls are the squares of the map's cells."""
        self.robot = pose[:2]
        to_walls = np.hypot(*np.maximum(abs(self.walls - self.robot) - self.cell / 2, 0).T).min()
        to_scenery = min([to_walls, *(math.dist(self.robot, post[:2]) - post[2] for post in self.posts)])
        to_people = min(math.dist(self.robot, place) - PERSON_RADIUS for place in self.people.values())
        for kind, gap in ("scenery", to_scenery), ("people", to_people):
            self.gaps[kind] = min(self.gaps[kind], gap - ROBOT_RADIUS)

    def is_clean(self) -> bool:
        """The navigator's own word that it has arrived does not count."""
        return math.dist(self.robot, self.goal[:2]) <= GOAL_TOLERANCE and min(self.gaps.values()) > 0


class Trip:
    """Listens to the simulator and the navigator."""

    def __init__(self, node: Node, judge: Judge) -> None:
        self.node, self.judge, self.now, self.heard = node, judge, 0.0, time.monotonic()
        self.values: dict[str, str] = {}
        self.status = "no word from heat_node"
        self.unseen = {f"walker_{number}" for number in range(judge.walkers)}
        self.recorder = node.create_client(Trigger, "heat_node/save_recording")
        self.goals = node.create_publisher(PoseStamped, "goal_pose", 1)
        node.create_subscription(Odometry, "ground_truth", self.see_robot, 10)
        node.create_subscription(DiagnosticArray, "diagnostics", self.hear, 10)
        for name in self.unseen:
            node.create_subscription(Odometry, f"{name}/ground_truth", functools.partial(self.see_walker, name), 10)

    def see_robot(self, truth: Odometry) -> None:
        self.now, self.heard = truth.header.stamp.sec + truth.header.stamp.nanosec * 1e-9, time.monotonic()
        self.judge.see_robot(planar(truth.pose.pose))

    def see_walker(self, name: str, truth: Odometry) -> None:
        self.unseen.discard(name)
        self.judge.people[name] = planar(truth.pose.pose)[:2]

    def hear(self, message: DiagnosticArray) -> None:
        for status in (status for status in message.status if status.name.endswith(": navigation")):
            self.status, self.values = status.message, {pair.key: pair.value for pair in status.values}

    def spin(self, since: float) -> bool:
        """Return whether there is time left."""
        rclpy.spin_once(self.node, timeout_sec=0.5)
        return self.now - since < TIME_LIMIT and time.monotonic() - self.heard < PATIENCE

    def drive(self) -> bool:
        """Wait for every input, send the goal, and wait for the end."""
        while self.unseen or self.values.get("awaited") != "" or "age.localisation" not in self.values:
            if not self.spin(since=math.inf if self.now == 0 else 0.0):
                print(f"the trip did not start: {self.status}; walkers not heard: {sorted(self.unseen)}")
                return False
        goal, (x, y, yaw) = PoseStamped(), self.judge.goal
        goal.header.frame_id, goal.pose.position.x, goal.pose.position.y = "map", x, y
        goal.pose.orientation.z, goal.pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
        self.goals.publish(goal)
        start = self.now
        while self.values["state"] not in ("succeeded", "failed") and self.spin(start):
            pass
        is_clean, gaps = self.values["state"] == "succeeded" and self.judge.is_clean(), self.judge.gaps
        print(
            f"{'clean' if is_clean else 'NOT clean'}: {self.status} after {self.now - start:.1f} s, "
            f"{math.dist(self.judge.robot, (x, y)):.2f} m from the goal; "
            f"least gap to obstacles {gaps['scenery']:.2f} m, and to people {gaps['people']:.2f} m"
        )
        return is_clean

    def save(self) -> None:
        """Ask for a bag of the trip, if heat_node records."""
        if self.recorder.service_is_ready():
            rclpy.spin_until_future_complete(self.node, self.recorder.call_async(Trigger.Request()), timeout_sec=20)


if __name__ == "__main__":
    rclpy.init()
    trip_node = rclpy.create_node("trip")
    trip = Trip(trip_node, Judge(Path(trip_node.declare_parameter("scenario", "").value)))
    was_clean = trip.drive()
    trip.save()
    sys.exit(not was_clean)
