"""The node takes a robot to its goal, and shows how."""

import math

import numpy as np
import pytest
from conftest import Start
from heat_nav.msg import TrackedPeople, TrackedPerson
from nav_msgs.msg import OccupancyGrid, Path
from peer import PILLAR, PILLAR_RADIUS, ROOM, START, in_map
from visualization_msgs.msg import Marker, MarkerArray


def test_reaches_the_goal_round_an_unmapped_pillar_and_draws_the_way(start: Start) -> None:
    peer, _ = start()
    trees, paths = peer.listen(MarkerArray, "markers/tree"), peer.listen(MarkerArray, "markers/path")
    plans, fields = peer.listen(Path, "plan"), peer.listen(OccupancyGrid, "arrival_time_field")
    peer.send_map()
    goal = (6.0, 2.5)
    peer.send_goal(*goal, 1.5)
    peer.run_until(lambda: peer.status("state") == "succeeded")

    assert math.dist(peer.position, goal) <= 0.2
    assert abs(math.remainder(peer.yaw - 1.5, math.tau)) <= 0.1
    assert peer.least_gap > 0

    tree = max((array.markers[0] for array in trees), key=lambda marker: len(marker.points))
    assert (tree.type, tree.header.frame_id, len(tree.points) % 2) == (Marker.LINE_LIST, "odom", 0)
    assert len(tree.points) >= 10 and tree.scale.x > 0 and tree.color.a > 0
    branches = np.array([in_map(point.x, point.y) for point in tree.points])
    assert ((branches > 0) & (branches < ROOM)).all()
    assert np.linalg.norm(branches - PILLAR, axis=1).min() > PILLAR_RADIUS

    lines = [array.markers[0] for array in paths if array.markers[0].points]
    assert {line.type for line in lines} == {Marker.LINE_STRIP}
    assert min(math.dist(in_map(line.points[-1].x, line.points[-1].y), goal) for line in lines) <= 0.2
    ends = {(line.points[-1].x, line.points[-1].y) for line in lines}
    assert ends & {(plan.poses[-1].pose.position.x, plan.poses[-1].pose.position.y) for plan in plans if plan.poses}

    assert len(fields[0].data) == fields[0].info.width * fields[0].info.height
    assert len(set(fields[0].data)) > 50

    # Once it has stopped the robot, the node wipes its path and leaves cmd_vel to others.
    peer.run_until(lambda: paths[-1].markers[0].action == Marker.DELETE)
    peer.run_for(1.0)
    assert peer.command == (0, 0)
    sent = len(peer.commands)
    peer.run_for(0.5)
    assert len(peer.commands) == sent


def test_drives_with_no_map_on_simulated_time_to_a_goal_in_its_own_frame(start: Start) -> None:
    peer, _ = start(use_map=False, use_sim_time=True, enable_stamped_cmd_vel=True)
    peer.send_goal(1.5, 0.5, 0.0, frame="base_link")
    peer.run_until(lambda: peer.status("state") == "succeeded")
    assert math.dist(peer.position, in_map(1.5, 0.5)) <= 0.2
    header = peer.commands[-1].header
    assert header.frame_id == "base_link" and 1000 <= header.stamp.sec <= peer.time


def test_keeps_clear_of_a_person_whom_only_a_tracker_reports(start: Start) -> None:
    peer, _ = start()
    tracker, person = peer.node.create_publisher(TrackedPeople, "tracked_people", 1), TrackedPerson(radius=0.25)
    person.position.x, person.position.y = place = (3.0, 3.7)
    gaps = []

    def report() -> bool:
        message = TrackedPeople(people=[person])
        message.header.stamp, message.header.frame_id = peer.stamp, "map"
        tracker.publish(message)
        gaps.append(math.dist(peer.position, place) - 0.5)
        return peer.status("state") == "succeeded"

    peer.send_map()
    peer.run_until(lambda: tracker.get_subscription_count() > 0)
    peer.send_goal(4.5, 4.2, 0.0)
    peer.run_until(report)
    assert min(gaps) > 0


def test_carries_on_when_the_clock_jumps_back(start: Start) -> None:
    peer, _ = start(use_sim_time=True)
    peer.send_map()
    peer.send_goal(3.0, 4.0, 0.5)
    peer.run_until(lambda: math.dist(peer.position, START[:2]) > 0.3)
    peer.time -= 3.0
    peer.run_until(lambda: peer.status("state") == "succeeded")
    assert peer.position == pytest.approx((3.0, 4.0), abs=0.2)
