"""Requests act in the order of arrival, and an application can change what the robot is and what it senses."""

import math

import pytest
from action_msgs.msg import GoalStatus
from actions import BEHAVIORS, Clients, far_goal
from builtin_interfaces.msg import Duration
from conftest import Start
from geometry_msgs.msg import Point32, Polygon, PolygonStamped
from nav_msgs.msg import Path
from peer import START, heading, transform
from sensor_msgs.msg import Range
from tf2_msgs.msg import TFMessage


def test_a_cancel_right_behind_a_goal_is_not_lost(start: Start) -> None:
    peer, _ = start()
    Clients(peer)
    peer.advertise(Path, "waypoint_path")
    for _ in range(5):
        peer.send_goal(7.0, 4.0, 0.0)
        peer.run_for(0.02)
        peer.send("waypoint_path", Path())
        peer.run_for(0.6)
        assert peer.status("state") == "idle" and peer.command == (0, 0)


def test_of_two_goals_for_different_servers_the_later_runs(start: Start) -> None:
    peer, _ = start(**{"robot.max_speed": 0.2})
    clients = Clients(peer)
    goals = {"wait": BEHAVIORS["wait"].Goal(time=Duration(sec=50)), "navigate_to_pose": far_goal("navigate_to_pose")}
    for first, second in [list(goals), list(goals)[::-1]] * 2:
        older = clients.send(first, goals[first])
        newer = clients.send(second, goals[second])
        older.ends_as(GoalStatus.STATUS_ABORTED)
        assert not newer.outcome.done()


def test_a_footprint_on_a_costmap_topic_replaces_the_robots(start: Start) -> None:
    peer, _ = start()
    outlines = peer.listen(PolygonStamped, "local_costmap/published_footprint")
    Clients(peer)
    peer.advertise(Polygon, "global_costmap/footprint")
    corners = [(0.5, 0.4), (0.5, -0.4), (-0.6, -0.4), (-0.6, 0.4)]
    peer.send("global_costmap/footprint", Polygon(points=[Point32(x=x, y=y) for x, y in corners]))
    peer.run_until(lambda: bool(outlines) and len(outlines[-1].polygon.points) == 4)
    assert sorted((round(at.x, 2), round(at.y, 2)) for at in outlines[-1].polygon.points) == sorted(corners)

    peer.send("global_costmap/footprint", Polygon(points=[Point32(x=math.nan)] * 3))
    peer.run_until(lambda: bool(peer.status("fault.global_costmap/footprint")))
    assert len(outlines[-1].polygon.points) == 4


@pytest.mark.parametrize("seer", ["left", "right"])
def test_either_of_two_sonars_on_one_topic_stops_the_robot_before_glass(start: Start, seer: str) -> None:
    peer, _ = start(**{"range.topics": "sonar"})
    sides, glass = {"left": 0.1, "right": -0.1}, 1.2
    mounts = [transform(peer.stamp, "base_link", name, 0.2, y, heading(0)) for name, y in sides.items()]
    peer.advertise(Range, "sonar", 10)

    def ping(message: TFMessage) -> None:
        message.transforms += mounts
        for mount in mounts:
            mount.header.stamp = peer.stamp
            reading = Range(field_of_view=0.5, min_range=0.02, max_range=3.0, range=math.inf)
            reading.header.stamp, reading.header.frame_id = peer.stamp, mount.child_frame_id
            if mount.child_frame_id == seer:
                reading.range = float(glass - 0.2 - peer.odom_pose[0])
            peer.send("sonar", reading)

    peer.spoilers["tf"] = ping
    goal = BEHAVIORS["drive_on_heading"].Goal(speed=0.4)
    goal.target.x = 1.3
    Clients(peer).send("drive_on_heading", goal).ends_as(GoalStatus.STATUS_ABORTED)
    peer.run_for(1.0)
    assert 0.5 < math.dist(peer.position, START[:2]) < glass - 0.25
