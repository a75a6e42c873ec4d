"""Keepout masks, speed masks and speed limits, as Nav2's users publish them."""

import math

import numpy as np
import pytest
from conftest import Start
from nav_msgs.msg import OccupancyGrid
from peer import LATCHED, Peer, grid, room_cells

nav2 = pytest.importorskip("nav2_msgs.msg")


def send_mask(peer: Peer, topic: str, cells: np.ndarray) -> None:
    """Return once the node has the mask: it first refuses a broken one, and the sound one clears that fault."""
    peer.advertise(OccupancyGrid, topic, LATCHED)
    broken = grid(cells)
    broken.data.pop()
    peer.send(topic, broken)
    peer.run_until(lambda: "cells" in peer.status(f"fault.{topic}"))
    peer.send(topic, grid(cells))
    peer.run_until(lambda: not peer.status(f"fault.{topic}"))


def top_speed(peer: Peer, metres: float) -> float:
    """The fastest command while the robot covers some more ground."""
    first, place = len(peer.commands), peer.position
    peer.run_until(lambda: math.dist(peer.position, place) > metres)
    return max(command.linear.x for command in peer.commands[first:])


def test_drives_round_a_keepout_zone(start: Start) -> None:
    peer, _ = start()
    peer.send_map()
    cells = np.zeros_like(room_cells())
    cells[68:74, :42] = 100  # x up to 2.0, y from 3.3 to 3.6
    send_mask(peer, "keepout_filter_mask", cells)
    peer.send_goal(1.5, 4.4, 3.0)
    places = []
    peer.run_until(lambda: places.append(peer.position) or peer.status("state") == "succeeded")
    assert not any(x < 2.0 and 3.3 < y < 3.6 for x, y in places)


def test_a_speed_mask_alone_takes_its_percentage_off(start: Start) -> None:
    peer, _ = start()
    peer.send_map()
    send_mask(peer, "speed_filter_mask", np.full_like(room_cells(), 60))
    peer.send_goal(7.0, 4.0, 0.0)
    assert 0.3 < top_speed(peer, 0.7) <= 0.401


def test_a_filter_info_names_the_mask_and_its_scale(start: Start) -> None:
    peer, _ = start()
    peer.send_map()
    peer.advertise(nav2.CostmapFilterInfo, "costmap_filter_info", LATCHED)
    peer.send("costmap_filter_info", nav2.CostmapFilterInfo(type=2, filter_mask_topic="not a name"))
    peer.run_until(lambda: "not a name" in peer.status("fault.costmap_filter_info"))
    peer.send(
        "costmap_filter_info", nav2.CostmapFilterInfo(type=2, filter_mask_topic="slow", base=0.1, multiplier=0.01)
    )
    send_mask(peer, "slow", np.full_like(room_cells(), 25))
    peer.send_goal(7.0, 4.0, 0.0)
    assert 0.25 < top_speed(peer, 0.6) <= 0.351


@pytest.mark.parametrize(("percentage", "limit"), [(True, 20.0), (False, 0.3)])
def test_a_speed_limit_holds_until_zero_lifts_it(start: Start, percentage: bool, limit: float) -> None:
    peer, _ = start(**{"robot.max_speed": 1.5})
    peer.send_map()
    peer.advertise(nav2.SpeedLimit, "speed_limit")
    broken, sound = nav2.SpeedLimit(speed_limit=math.nan), nav2.SpeedLimit(percentage=percentage, speed_limit=limit)
    for message in (broken, sound, broken):
        peer.send("speed_limit", message)
        peer.run_until(lambda is_broken=message is broken: bool(peer.status("fault.speed_limit")) == is_broken)
    peer.send_goal(7.0, 4.0, 0.0)
    assert 0.2 < top_speed(peer, 0.5) <= 0.301
    peer.send("speed_limit", nav2.SpeedLimit(percentage=percentage, speed_limit=0.0))
    peer.run_until(lambda: peer.command[0] > 0.45)
