"""A broken message brings a throttled warning and a safe command, and the node carries on."""

import math
import time
from collections.abc import Callable
from functools import reduce
from typing import Any

import pytest
from conftest import Start
from geometry_msgs.msg import PointStamped, PoseStamped, Quaternion
from heat_nav.msg import TrackedPeople, TrackedPerson
from nav_msgs.msg import Path
from peer import LATCHED, Peer, grid, room_cells, transform
from tf2_msgs.msg import TFMessage

PATIENT = {"goal.patience": 600.0}
# The topic, the field and its value, and a word of the fault.
BROKEN = [
    ("scan", "ranges", [], "0 beams"),
    ("scan", "angle_increment", math.nan, "angles"),
    ("scan", "range_max", -1.0, "range limits"),
    ("scan", "header.stamp.sec", 2**31 - 1, "clock"),
    ("odom", "twist.twist.linear.x", math.nan, "NaN"),
    ("odom", "twist.twist.angular.z", 1e300, "absurd"),
]


def setter(field: str, value: object) -> Callable[[Any], None]:
    *path, leaf = field.split(".")
    return lambda message: setattr(reduce(getattr, path, message), leaf, value)


def set_off(start: Start) -> Peer:
    """Slowly, so that the way is long enough for many faults."""
    peer, _ = start(**PATIENT, **{"robot.max_speed": 0.3})
    peer.send_map()
    peer.send_goal(7.0, 4.0, 0.0)
    peer.run_until(lambda: peer.command[0] > 0.1)
    return peer


def await_fault(peer: Peer, topic: str, word: str) -> None:
    peer.run_until(lambda: word in peer.status(f"fault.{topic}"))


def test_broken_sensors_stop_the_robot_until_they_mend(start: Start, capfd: pytest.CaptureFixture[str]) -> None:
    began, peer = time.monotonic(), set_off(start)
    for topic, field, value, word in BROKEN:
        peer.spoilers = {topic: setter(field, value)}
        await_fault(peer, topic, word)
        peer.run_until(lambda: peer.command == (0, 0))
        peer.spoilers.clear()
        peer.run_until(lambda: peer.command[0] > 0.1)
    assert all(abs(command.linear.x) <= 0.301 and abs(command.angular.z) <= 1.571 for command in peer.commands)
    warnings = capfd.readouterr().err.count("WARN scan: ")
    assert 1 <= warnings <= 1 + (time.monotonic() - began) / 5


def test_a_broken_map_or_transform_leaves_the_last_good_one(start: Start) -> None:
    peer = set_off(start)
    for field, value, word in [
        ("info.width", 7, "but has"),
        ("info.height", 2**32 - 1, "must have"),
        ("info.resolution", math.nan, "resolution"),
        ("info.origin.position.x", math.inf, "origin"),
    ]:
        message = grid(room_cells())
        setter(field, value)(message)
        peer.send("map", message)
        await_fault(peer, "map", word)
    mount = transform(peer.stamp, "base_link", "laser", math.nan, 0, Quaternion())
    peer.send("tf_static", TFMessage(transforms=[mount]))
    await_fault(peer, "tf_static", "not finite")
    peer.send_goal(1.5, 3.5, 1.5)
    peer.run_until(lambda: peer.status("state") == "driving" and not peer.status("awaited"))


def test_absurd_people_are_left_out_and_absurd_tasks_fail(start: Start) -> None:
    peer = set_off(start)
    tracks = peer.listen(TrackedPeople, "tracks")
    report = TrackedPeople(people=[TrackedPerson(id=number) for number in (1, 2, 3)])
    report.header.frame_id = "map"
    report.people[0].position.x, report.people[1].velocity.y = math.nan, 1e300
    peer.advertise(TrackedPeople, "tracked_people")

    def reported() -> set[int]:
        report.header.stamp = peer.stamp
        peer.send("tracked_people", report)
        return {person.id for message in tracks for person in message.people} & {1, 2, 3}

    peer.run_until(lambda: bool(reported()))
    assert reported() == {3}

    pose, point = PoseStamped(), PointStamped()
    pose.pose.position.y, point.point.x = 1e300, math.nan
    for topic, task in (("waypoints", Path(poses=[pose])), ("follow_point", point)):
        peer.advertise(type(task), topic)
        peer.send(topic, task)
        peer.run_until(lambda: peer.status("state") == "failed" and peer.command == (0, 0))
        # Two topics keep no order between them, so each message is answered before the next is sent.
        peer.send_goal(7.0, 4.0, 0.0)
        peer.run_until(lambda: peer.status("state") == "driving")


def test_a_tf_loop_stops_the_robot_until_it_is_opened(start: Start) -> None:
    peer = set_off(start)
    stray = peer.node.create_publisher(TFMessage, "tf_static", LATCHED)
    stray.publish(TFMessage(transforms=[transform(peer.stamp, "base_link", "map", 0, 0, Quaternion())]))
    peer.run_until(lambda: "loop" in peer.status("cause") and peer.command == (0, 0))
    stray.publish(TFMessage(transforms=[transform(peer.stamp, "earth", "map", 0, 0, Quaternion())]))
    peer.run_until(lambda: peer.command[0] > 0.1)


def test_a_flood_is_survived_and_does_not_fill_the_log(start: Start, capfd: pytest.CaptureFixture[str]) -> None:
    began, peer = time.monotonic(), set_off(start)
    for topic in ("scan", "odom", "tf", "goal_pose"):
        peer.spoilers[topic] = lambda message, topic=topic: [peer.publishers[topic].publish(message) for _ in range(50)]
    for _ in range(20):
        peer.send_goal(2.6, 3.6, 0.8)
        peer.run_for(0.05)
    peer.spoilers.clear()
    peer.run_until(lambda: peer.status("state") == "succeeded")
    assert math.dist(peer.position, (2.6, 3.6)) <= 0.2 and peer.least_gap > 0
    assert capfd.readouterr().err.count("\n") <= 10 + 4 * (time.monotonic() - began)
