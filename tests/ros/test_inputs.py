"""Real robots' inputs: several lasers, maps that grow or are huge, a second robot, and topics that never come."""

import math

import numpy as np
from conftest import Start
from geometry_msgs.msg import Quaternion
from peer import LASER_X, START, STEP, grid, room_cells, transform
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage


def test_every_configured_laser_is_awaited_by_name(start: Start) -> None:
    peer, _ = start(**{"laser.topics": "[scan, rear]"})
    peer.send_map()
    peer.send_goal(7.0, 4.0, 0.0)
    peer.run_until(lambda: peer.status("cause").startswith("rear: nobody") and peer.status("state") == "awaiting")
    assert not any(command.linear.x or command.angular.z for command in peer.commands)

    peer.advertise(LaserScan, "rear")
    peer.spoilers["scan"] = lambda scan: peer.send("rear", scan)
    peer.run_until(lambda: peer.command[0] > 0.3 and bool(peer.status("age.rear")))
    peer.spoilers.clear()
    peer.run_until(lambda: peer.status("cause").startswith("rear: the newest") and peer.command == (0, 0))


def test_a_laser_may_come_back_under_another_frame(start: Start) -> None:
    peer, _ = start()
    peer.send_map()
    peer.run_until(lambda: bool(peer.status("age.scan")))
    mount = transform(peer.stamp, "base_link", "lidar", LASER_X, 0, Quaternion(x=1.0, w=0.0))
    peer.send("tf_static", TFMessage(transforms=[mount]))
    peer.spoilers["scan"] = lambda scan: setattr(scan.header, "frame_id", "lidar")
    peer.run_for(1.0)
    peer.send_goal(7.0, 4.0, 0.0)
    peer.run_until(lambda: peer.command[0] > 0.3)


def test_a_map_may_grow_under_the_robot(start: Start) -> None:
    peer, _ = start()
    peer.send("map", grid(room_cells()[:, :64]))
    peer.send_goal(2.6, 4.2, 0.0)
    peer.run_until(lambda: peer.velocity[0] > 0.2)
    grown = grid(np.pad(room_cells(), ((40, 0), (60, 0)), constant_values=-1))
    grown.info.origin.position.x, grown.info.origin.position.y = -3.1, -2.1
    peer.send("map", grown)
    peer.run_until(lambda: peer.status("state") == "succeeded")
    peer.send_goal(4.2, 4.2, 0.0)
    peer.run_until(lambda: math.dist(peer.position, (4.2, 4.2)) <= 0.2)
    assert peer.least_gap > 0


def test_drives_on_a_map_of_10_000_by_10_000(start: Start) -> None:
    peer, _ = start()
    cells, room = np.zeros((10_000, 10_000), np.int8), room_cells()
    cells[: room.shape[0], : room.shape[1]] = room
    peer.run_until(lambda: peer.publishers["map"].get_subscription_count() > 0)
    peer.send("map", grid(cells))
    peer.run_until(lambda: bool(peer.status("age.map")))
    # The node that commands must not be the one that unpacks it.
    readers = peer.node.get_subscriptions_info_by_topic(f"{peer.node.get_namespace()}/map")
    assert [reader.node_name for reader in readers] == ["_heat_node_maps"]
    peer.send_goal(2.6, 3.6, 0.8)
    peer.run_until(lambda: peer.status("state") == "succeeded")
    assert math.dist(peer.position, (2.6, 3.6)) <= 0.2


def test_two_robots_in_namespaces_each_reach_their_own_goal(start: Start) -> None:
    goals = {start()[0]: (2.6, 3.6), start()[0]: (2.6, 1.6)}
    first, second = goals
    for peer in goals:
        peer.send_map()
        peer.run_until(lambda peer=peer: bool(peer.diagnostics))
    for peer, goal in goals.items():
        peer.send_goal(*goal, 0.0)
    first.run_until(lambda: second.run_for(STEP / 2) or all(peer.status("state") == "succeeded" for peer in goals))
    assert all(math.dist(peer.position, goal) <= 0.2 for peer, goal in goals.items())


def test_diagnostics_give_the_likely_cause_of_each_missing_input(start: Start) -> None:
    peer, _ = start(**{"frames.map": "world"})

    def await_cause(*words: str) -> None:
        peer.run_until(lambda: all(word in peer.status("cause") for word in words))

    def republish(kind: type, topic: str, name: str) -> None:
        peer.node.destroy_publisher(peer.publishers[topic])
        peer.publishers[topic] = peer.node.create_publisher(kind, name, 1)

    republish(LaserScan, "scan", "base_scan")
    await_cause("scan: nobody publishes", "/base_scan?")
    republish(LaserScan, "scan", "scan")
    peer.spoilers["scan"] = lambda scan: setattr(scan.header, "frame_id", "lidar")
    await_cause("scan: no transform from 'lidar'")
    peer.spoilers.clear()
    peer.send_map()
    await_cause("map: its frame is 'map'")
    peer.spoilers["map"] = lambda message: setattr(message.header, "frame_id", "world")
    peer.send_map()
    await_cause("tf: no transform from 'odom' to 'world'")

    assert all(float(peer.status(key)) >= 0 for key in ("age.map", "plan_ms", "command_ms", "command_gap_ms"))
    assert peer.status("age.scan") and peer.status("age.odom")
    assert (peer.position == START[:2]).all()
