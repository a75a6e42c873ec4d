"""A robot in a room, played over ROS 2 by rclpy. It shares no code with the node that it tests."""

import array
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Quaternion, TransformStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
STEP = 0.025
PATIENCE = 60.0  # only ends a test that would otherwise hang
ROOM = np.array([8.0, 5.0])
START = np.array([1.5, 2.5, 0.5])  # also where odom lies in map
PILLAR, PILLAR_RADIUS = np.array([3.5, 2.6]), 0.3  # the map lacks it
ROBOT_RADIUS, LASER_X = 0.25, 0.1
ANGLES = np.linspace(-2.35, 2.35, 541)
ACCELERATION = np.array([1.5, 3.0])


def heading(yaw: float) -> Quaternion:
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def transform(stamp: Time, parent: str, child: str, x: float, y: float, turn: Quaternion) -> TransformStamped:
    message = TransformStamped(child_frame_id=child)
    message.header.stamp, message.header.frame_id = stamp, parent
    message.transform.translation.x, message.transform.translation.y = float(x), float(y)
    message.transform.rotation = turn
    return message


def in_map(x: float, y: float) -> np.ndarray:
    """Carry a point from odom into map."""
    return START[:2] + x * ahead(START[2]) + y * ahead(START[2] + math.pi / 2)


def ahead(yaw: float) -> np.ndarray:
    return np.array([math.cos(yaw), math.sin(yaw)])


def room_cells() -> np.ndarray:
    columns, rows = (ROOM / 0.05).round().astype(int).tolist()
    return np.pad(np.zeros((rows, columns), np.int8), 2, constant_values=100)


def grid(cells: np.ndarray) -> OccupancyGrid:
    """A map or a mask that starts at the room's corner."""
    message = OccupancyGrid()
    message.data.frombytes(cells.tobytes())  # the setter would check each cell
    message.header.frame_id, info = "map", message.info
    info.resolution, (info.height, info.width) = 0.05, cells.shape
    info.origin.position.x = info.origin.position.y = -0.1
    return message


class Peer:
    """A base that keeps its last command, with a laser mounted upside down."""

    def __init__(self, namespace: str, stamped: bool, sim_time: bool) -> None:
        self.node = node = rclpy.create_node("peer", namespace=namespace)
        self.odom_pose, self.velocity = np.zeros(3), np.zeros(2)
        self.time, self.sim_time = 1000.0 if sim_time else time.time(), sim_time
        self.silenced: set[str] = set()
        self.spoilers: dict[str, Callable[[Any], object]] = {}  # each sees a topic's messages before they leave
        self.least_gap, self.is_held = math.inf, False
        self.commands = self.listen(TwistStamped if stamped else Twist, "cmd_vel")
        self.diagnostics = self.listen(DiagnosticArray, "diagnostics")
        self.publishers = {
            "scan": node.create_publisher(LaserScan, "scan", qos_profile_sensor_data),
            "odom": node.create_publisher(Odometry, "odom", 10),
            "tf": node.create_publisher(TFMessage, "tf", 100),
            "tf_static": node.create_publisher(TFMessage, "tf_static", LATCHED),
            "map": node.create_publisher(OccupancyGrid, "map", LATCHED),
            "goal_pose": node.create_publisher(PoseStamped, "goal_pose", 1),
            "clock": node.create_publisher(Clock, "/clock", 1),
        }
        mount = transform(Time(), "base_link", "laser", LASER_X, 0, Quaternion(x=1.0, w=0.0))
        self.send("tf_static", TFMessage(transforms=[mount]))

    @property
    def position(self) -> np.ndarray:
        return in_map(*self.odom_pose[:2])

    @property
    def yaw(self) -> float:
        return START[2] + self.odom_pose[2]

    @property
    def command(self) -> tuple[float, float]:
        twist = getattr(self.commands[-1], "twist", self.commands[-1]) if self.commands else Twist()
        return twist.linear.x, twist.angular.z

    @property
    def stamp(self) -> Time:
        return Time(sec=int(self.time), nanosec=int(self.time % 1 * 1e9))

    def status(self, key: str) -> str:
        """One value of the newest diagnostics."""
        values = self.diagnostics[-1].status[0].values if self.diagnostics else []
        return next((entry.value for entry in values if entry.key == key), "")

    def listen(self, kind: type, topic: str) -> list[Any]:
        """A list that fills with a topic's messages."""
        heard: list[Any] = []
        self.node.create_subscription(kind, topic, heard.append, 10)
        return heard

    def send(self, topic: str, message: object) -> None:
        if topic in self.spoilers:
            self.spoilers[topic](message)
        if topic not in self.silenced:
            self.publishers[topic].publish(message)

    def advertise(self, kind: type, topic: str, qos: QoSProfile | int = 1) -> None:
        """Add a topic to send on, and wait until the node subscribes to it."""
        self.publishers[topic] = self.node.create_publisher(kind, topic, qos)
        self.run_until(lambda: self.publishers[topic].get_subscription_count() > 0)

    def send_map(self) -> None:
        self.send("map", grid(room_cells()))

    def send_goal(self, x: float, y: float, yaw: float, frame: str = "map") -> None:
        self.run_until(lambda: self.publishers["goal_pose"].get_subscription_count() > 0 and bool(self.diagnostics))
        message = PoseStamped()
        message.header.frame_id = frame
        message.pose.position.x, message.pose.position.y, message.pose.orientation = x, y, heading(yaw)
        self.send("goal_pose", message)

    def run_until(self, is_done: Callable[[], bool]) -> None:
        deadline, steps = time.monotonic() + PATIENCE, 0
        while not is_done():
            began = time.monotonic()
            assert began < deadline, f"at {self.position}, last told {self.diagnostics[-1:]}"
            while (wait := began + STEP - time.monotonic()) > 0:
                rclpy.spin_once(self.node, timeout_sec=wait)
            self.advance(STEP if self.sim_time else time.time() - self.time)
            self.send_motion()
            if (steps := steps + 1) % 2:
                self.send_scan()

    def run_for(self, seconds: float) -> None:
        end = self.time + seconds
        self.run_until(lambda: self.time >= end)

    def advance(self, seconds: float) -> None:
        self.time += seconds
        command = np.multiply(self.command, not self.is_held)
        self.velocity += np.clip(command - self.velocity, -ACCELERATION * seconds, ACCELERATION * seconds)
        distance, turn = self.velocity * seconds
        self.odom_pose += [*distance * ahead(self.odom_pose[2] + turn / 2), turn]
        nearest = min(math.dist(self.position, PILLAR) - PILLAR_RADIUS, *self.position, *(ROOM - self.position))
        self.least_gap = min(self.least_gap, nearest - ROBOT_RADIUS)
        if self.sim_time:
            self.send("clock", Clock(clock=self.stamp))

    def send_motion(self) -> None:
        x, y, yaw = self.odom_pose
        located = transform(self.stamp, "map", "odom", START[0], START[1], heading(START[2]))
        moved = transform(self.stamp, "odom", "base_link", x, y, heading(yaw))
        self.send("tf", TFMessage(transforms=[located, moved]))
        message = Odometry(header=moved.header, child_frame_id="base_link")
        pose, twist = message.pose.pose, message.twist.twist
        pose.position.x, pose.position.y, pose.orientation = float(x), float(y), heading(yaw)
        twist.linear.x, twist.angular.z = self.velocity.tolist()
        self.send("odom", message)

    def send_scan(self) -> None:
        origin = self.position + LASER_X * ahead(self.yaw)
        rays = np.stack([np.cos(self.yaw - ANGLES), np.sin(self.yaw - ANGLES)], axis=1)
        along = rays @ (PILLAR - origin)
        with np.errstate(divide="ignore", invalid="ignore"):
            walls = np.abs((np.where(rays > 0, ROOM, 0) - origin) / rays).min(axis=1)
            pillar = along - np.sqrt(along**2 - math.dist(PILLAR, origin) ** 2 + PILLAR_RADIUS**2)
        ranges = np.where(pillar > 0, np.fmin(pillar, walls), walls).astype(np.float32)
        message = LaserScan(angle_min=ANGLES[0], angle_max=ANGLES[-1], angle_increment=ANGLES[1] - ANGLES[0])
        message.header.stamp, message.header.frame_id = self.stamp, "laser"
        message.range_min, message.range_max, message.ranges = 0.05, 30.0, array.array("f", ranges.tobytes())
        self.send("scan", message)
