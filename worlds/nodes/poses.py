"""Poses in the plane, as x, y and yaw."""

import math

from geometry_msgs.msg import Pose

Planar = tuple[float, float, float]


def planar(pose: Pose) -> Planar:
    """Drop the height and the tilt."""
    return pose.position.x, pose.position.y, 2 * math.atan2(pose.orientation.z, pose.orientation.w)


def relative(pose: Planar, frame: Planar) -> Planar:
    """Give a pose as seen from a frame."""
    x, y, cos, sin = pose[0] - frame[0], pose[1] - frame[1], math.cos(frame[2]), math.sin(frame[2])
    return cos * x + sin * y, cos * y - sin * x, pose[2] - frame[2]
