"""The node shows whom it knows of, follows a person, and passes waypoints."""

import math

import numpy as np
import pytest
from conftest import Start
from geometry_msgs.msg import PointStamped, PoseStamped
from heat_nav.msg import TrackedPeople, TrackedPerson
from nav_msgs.msg import Path
from peer import Peer, in_map
from rclpy.publisher import Publisher
from std_msgs.msg import UInt64
from visualization_msgs.msg import MarkerArray


def publisher(peer: Peer, kind: type, topic: str) -> Publisher:
    made = peer.node.create_publisher(kind, topic, 1)
    peer.run_until(lambda: made.get_subscription_count() > 0 and bool(peer.diagnostics))
    return made


def report(peer: Peer, x: float, y: float, speed: float) -> TrackedPeople:
    """Person 7, walking along the map's x axis."""
    person = TrackedPerson(id=7)
    person.position.x, person.position.y, person.velocity.x = x, y, speed
    message = TrackedPeople(people=[person])
    message.header.stamp, message.header.frame_id = peer.stamp, "map"
    return message


def test_merges_both_trackers_and_draws_sections_with_no_task(start: Start) -> None:
    people_msgs = pytest.importorskip("people_msgs.msg")
    peer, _ = start()
    tracks, sections = peer.listen(TrackedPeople, "tracks"), peer.listen(MarkerArray, "markers/sections")
    ours, theirs = publisher(peer, TrackedPeople, "tracked_people"), publisher(peer, people_msgs.People, "people")
    other, twin = people_msgs.Person(name="12"), people_msgs.Person(name="twin")
    other.position.x, other.position.y, other.position.z = 6.0, 1.0, 3.0
    twin.position.x, twin.position.y = 3.1, 4.0

    def is_merged() -> bool:
        message = report(peer, 3.0, 4.0, 0.5)
        ours.publish(message)
        theirs.publish(people_msgs.People(header=message.header, people=[other, twin]))
        is_drawn = bool(sections) and any(marker.points for marker in sections[-1].markers)
        return is_drawn and bool(tracks) and {person.id for person in tracks[-1].people} == {7, 12}

    peer.run_until(is_merged)
    assert tracks[-1].header.frame_id == "odom"
    places = {person.id: in_map(person.position.x, person.position.y) for person in tracks[-1].people}
    assert places[12] == pytest.approx((6.0, 1.0), abs=1e-6)
    assert places[7][1] == pytest.approx(4.0, abs=1e-6)

    markers = {marker.ns: marker for marker in sections[-1].markers}
    assert len({(marker.color.r, marker.color.g) for marker in markers.values()}) == 3
    widths = [np.ptp([in_map(p.x, p.y)[1] for p in markers[level].points]) for level in ("50%", "80%", "95%")]
    assert widths[0] < widths[1] < widths[2]


@pytest.mark.parametrize("by_id", [True, False])
def test_follows_a_person_and_gives_up_when_they_vanish(start: Start, by_id: bool) -> None:
    peer, _ = start(**{"follow.patience": 2.0})
    peer.send_map()
    tracker = publisher(peer, TrackedPeople, "tracked_people")
    if by_id:
        publisher(peer, UInt64, "follow_id").publish(UInt64(data=7))
    else:
        message = PointStamped()
        message.header.frame_id, message.point.x, message.point.y = "map", 2.6, 3.9
        publisher(peer, PointStamped, "follow_point").publish(message)
    began = peer.time

    def has_caught_up() -> bool:
        x = min(2.5 + 0.7 * (peer.time - began), 5.5)
        tracker.publish(report(peer, x, 4.0, 0.7 if x < 5.5 else 0.0))
        is_near = math.dist(peer.position, (5.5, 4.0)) < 1.5
        return x == 5.5 and is_near and peer.status("state") == "waiting" and not peer.velocity.any()

    peer.run_until(has_caught_up)
    assert math.dist(peer.position, (5.5, 4.0)) > 0.9 and peer.least_gap > 0
    assert peer.status("leader") == "7"
    peer.run_until(lambda: peer.status("state") == "failed")
    assert "lost" in peer.diagnostics[-1].status[0].message


def test_passes_waypoints_in_order_and_an_empty_path_cancels(start: Start) -> None:
    peer, _ = start()
    peer.send_map()
    topic, places, path = publisher(peer, Path, "waypoints"), [(2.8, 3.9), (4.5, 3.9), (5.0, 2.5)], Path()
    path.header.frame_id, path.poses = "map", [PoseStamped() for _ in places]
    for pose, place in zip(path.poses, places, strict=True):
        pose.pose.position.x, pose.pose.position.y = place
    topic.publish(path)
    trace = []

    def has_arrived() -> bool:
        trace.append(peer.position)
        return peer.status("state") == "succeeded"

    peer.run_until(has_arrived)
    distances = np.linalg.norm(np.array(trace)[:, None] - np.array(places), axis=2)
    assert (distances.min(axis=0) <= [0.55, 0.55, 0.2]).all()
    assert (np.diff(distances.argmin(axis=0)) > 0).all()

    topic.publish(path)
    peer.run_until(lambda: peer.status("waypoint") == "0")
    topic.publish(Path())
    peer.run_until(lambda: peer.status("state") == "idle" and peer.command == (0, 0))
