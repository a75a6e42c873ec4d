#!/usr/bin/env python3
"""Stands in for ros_gz_bridge where that is not installed. It reads the same file, and knows only our world's types."""

import contextlib
import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

# Gazebo's libraries must be loaded before those of ROS, which brings an older C++ library.
import gz.transport14 as transport
import rclpy
import yaml
from geometry_msgs.msg import TransformStamped, Twist
from gz.msgs11 import clock_pb2, laserscan_pb2, odometry_pb2, pose_v_pb2, twist_pb2
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

# Gazebo tells the time at each step of its physics, which is more often than anyone needs, Hz.
CLOCK_RATE = 100


def copy(source: object, target: object, fields: str = "xyz") -> None:
    """Both sides name the parts of vectors and quaternions alike."""
    for field in fields:
        setattr(target, field, getattr(source, field))


def entry(message: odometry_pb2.Odometry, key: str) -> str:
    """Gazebo keeps frames as entries of the header."""
    return next((str(row.value[0]) for row in message.header.data if row.key == key), "").replace("::", "/")


def header(message: odometry_pb2.Odometry) -> Header:
    """Of any stamped message."""
    result = Header(frame_id=entry(message, "frame_id"))
    result.stamp.sec, result.stamp.nanosec = message.header.stamp.sec, message.header.stamp.nsec
    return result


def clock(message: clock_pb2.Clock) -> Clock:
    """The simulated time."""
    result = Clock()
    result.clock.sec, result.clock.nanosec = message.sim.sec, message.sim.nsec
    return result


def scan(message: laserscan_pb2.LaserScan) -> LaserScan:
    """Of a laser with one row of beams."""
    result = LaserScan(header=header(message), angle_increment=message.angle_step, ranges=list(message.ranges))
    result.angle_min, result.angle_max = message.angle_min, message.angle_max
    result.range_min, result.range_max = message.range_min, message.range_max
    return result


def odometry(message: odometry_pb2.Odometry) -> Odometry:
    """With no covariance."""
    result = Odometry(header=header(message), child_frame_id=entry(message, "child_frame_id"))
    copy(message.pose.position, result.pose.pose.position)
    copy(message.pose.orientation, result.pose.pose.orientation, "xyzw")
    copy(message.twist.linear, result.twist.twist.linear)
    copy(message.twist.angular, result.twist.twist.angular)
    return result


def transforms(message: pose_v_pb2.Pose_V) -> TFMessage:
    """Each pose has a header of its own."""
    result = TFMessage()
    for pose in message.pose:
        link = TransformStamped(header=header(pose), child_frame_id=entry(pose, "child_frame_id"))
        copy(pose.position, link.transform.translation)
        copy(pose.orientation, link.transform.rotation, "xyzw")
        result.transforms.append(link)
    return result


def command(publisher: transport.Publisher, message: Twist) -> None:
    """The only type that goes to Gazebo."""
    result = twist_pb2.Twist()
    copy(message.linear, result.linear)
    copy(message.angular, result.angular)
    publisher.publish(result)


TO_ROS: dict[str, tuple[type, type, Callable[[Any], object]]] = {
    "gz.msgs.Clock": (clock_pb2.Clock, Clock, clock),
    "gz.msgs.LaserScan": (laserscan_pb2.LaserScan, LaserScan, scan),
    "gz.msgs.Odometry": (odometry_pb2.Odometry, Odometry, odometry),
    "gz.msgs.Pose_V": (pose_v_pb2.Pose_V, TFMessage, transforms),
}


def main() -> None:
    """Carry messages until shut down."""
    rclpy.init()
    node, gazebo = rclpy.create_node("gz_bridge"), transport.Node()
    for row in yaml.safe_load(Path(node.declare_parameter("config_file", "").value).read_text()):
        ros_topic, gz_topic = (row.get(f"{side}_topic_name") or row["topic_name"] for side in ("ros", "gz"))
        if row["direction"] == "ROS_TO_GZ":
            send = functools.partial(command, gazebo.advertise(gz_topic, twist_pb2.Twist))
            node.create_subscription(Twist, ros_topic, send, 1)
            continue
        gz_type, ros_type, convert = TO_ROS[row["gz_type_name"]]
        publish = node.create_publisher(ros_type, ros_topic, 10).publish
        options = transport.SubscribeOptions()
        if ros_type is Clock:
            options.msgs_per_sec = CLOCK_RATE
        gazebo.subscribe(gz_type, gz_topic, lambda it, publish=publish, convert=convert: publish(convert(it)), options)
    rclpy.spin(node)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        main()
    # Gazebo's threads would abort if they called into a Python that is shutting down.
    os._exit(0)
