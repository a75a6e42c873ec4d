"""What an application learns of a shut way, and a change of floors."""

import math

import numpy as np
from action_msgs.msg import GoalStatus
from actions import KINDS, Clients, pose
from conftest import Start
from heat_nav.msg import Blockage
from peer import LATCHED, PILLAR, PILLAR_RADIUS, grid, room_cells


def wall_with_a_gap(low: float, high: float) -> np.ndarray:
    """The room, with a wall through the pillar that is open between these two y."""
    cells = room_cells()
    cells[:, 71:73] = 100
    cells[round(low / 0.05) + 2 : round(high / 0.05) + 2, 71:73] = 0
    return cells


def test_the_topic_the_diagnostics_and_the_error_tell_what_shuts_the_only_door(start: Start) -> None:
    peer, _ = start(**{"goal.patience": 3.0, "people.track": False})
    clients, told = Clients(peer), []
    peer.node.create_subscription(Blockage, "blockage", told.append, LATCHED)
    peer.send("map", grid(wall_with_a_gap(2.1, 3.1)))
    peer.run_for(0.5)
    goal = clients.send("navigate_to_pose", KINDS["navigate_to_pose"].Goal(pose=pose(6.0, 2.5)))
    peer.run_until(lambda: peer.status("state") == "blocked" and "fixed thing" in peer.status("blockage"))
    result = goal.ends_as(GoalStatus.STATUS_ABORTED)

    assert "a fixed thing at" in result.error_msg
    assert (told[0].kind, told[-1].kind, told[-1].header.frame_id) == (Blockage.NONE, Blockage.FIXED, "map")
    assert math.dist((told[-1].position.x, told[-1].position.y), PILLAR) < PILLAR_RADIUS + 0.3
    assert math.dist(peer.position, PILLAR) < 1.6


def test_the_map_of_another_floor_takes_the_place_of_the_first(start: Start) -> None:
    peer, _ = start(**{"goal.patience": 2.0})
    clients, goal = Clients(peer), KINDS["navigate_to_pose"].Goal(pose=pose(5.0, 4.0))
    peer.send("map", grid(wall_with_a_gap(0.0, 0.0)))
    peer.run_for(0.5)
    clients.send("navigate_to_pose", goal).ends_as(GoalStatus.STATUS_ABORTED)
    peer.send_map()
    peer.run_for(0.5)
    clients.send("navigate_to_pose", goal).ends_as(GoalStatus.STATUS_SUCCEEDED)
