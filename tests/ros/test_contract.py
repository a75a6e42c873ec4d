"""What Nav2's other nodes and tools count on."""

import math

import numpy as np
import pytest
from action_msgs.msg import GoalStatus, GoalStatusArray
from actions import KINDS, Clients, Goal, call, pose
from builtin_interfaces.msg import Duration
from conftest import Start
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.srv import GetAvailableTransitions, GetState
from nav2_msgs import action, msg, srv
from nav_msgs.msg import OccupancyGrid, Path
from peer import LATCHED, PILLAR, STEP, Peer, grid, heading, room_cells, transform
from rcl_interfaces.srv import DescribeParameters
from rclpy.action import ActionClient
from tf2_msgs.msg import TFMessage


def block(column: int, row: int) -> OccupancyGrid:
    """A mask with a square of 0.5 m from this cell on."""
    cells = np.zeros_like(room_cells())
    cells[row : row + 10, column : column + 10] = 100
    return grid(cells)


def is_valid(peer: Peer, *places: tuple[float, float]) -> tuple[bool, list[int]]:
    answer = call(peer, srv.IsPathValid, "is_path_valid", path=Path(poses=[pose(*place) for place in places]))
    return answer.is_valid, list(answer.invalid_pose_indices)


def test_a_goal_on_the_topic_and_each_waypoint_are_goals_of_navigate_to_pose(start: Start) -> None:
    peer, _ = start(**{"goal.yaw_tolerance": 3.15, "goal.patience": 4.0})
    clients = Clients(peer)
    told = peer.listen(KINDS["navigate_to_pose"].Impl.FeedbackMessage, "navigate_to_pose/_action/feedback")
    heard: list[GoalStatusArray] = clients.statuses["navigate_to_pose"]
    peer.send_goal(2.4, 3.0, 0.5)
    peer.run_until(lambda: bool(heard) and heard[-1].status_list[0].status == GoalStatus.STATUS_SUCCEEDED)
    assert told and bytes(told[-1].goal_id.uuid) == bytes(heard[-1].status_list[0].goal_info.goal_id.uuid)

    round_trip = KINDS["follow_waypoints"].Goal(poses=[pose(3.0, 3.6), pose(8.05, 2.0), pose(3.8, 3.9)])
    clients.send("follow_waypoints", round_trip).ends_as(GoalStatus.STATUS_SUCCEEDED)
    good, bad = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED
    peer.run_until(lambda: [goal.status for goal in heard[-1].status_list] == [good, good, bad, good])


def test_paths_costs_transitions_and_ranges_can_be_asked_for(start: Start) -> None:
    peer, _ = start()
    Clients(peer)
    assert is_valid(peer, (1.5, 2.5), (3.0, 1.0)) == (True, [])
    assert is_valid(peer, (0.0, 0.0), (1.5, 2.5), (PILLAR[0] - 0.4, PILLAR[1]), (6.0, 1.0)) == (False, [2])
    assert is_valid(peer) == (False, [])
    name = "global_costmap/get_cost_global_costmap"
    asked = [(6.0, False), (7.9, False), (7.78, True), (math.nan, False)]
    costs = [call(peer, srv.GetCost, name, x=x, y=1.0, use_footprint=whole).cost for x, whole in asked]
    assert costs == [0, 253, 254, -1]
    assert len(call(peer, GetAvailableTransitions, "heat_node/get_transition_graph").available_transitions) == 7
    speed, nodes = call(
        peer, DescribeParameters, "heat_node/describe_parameters", names=["robot.max_speed", "planner.motions"]
    ).descriptors
    assert (speed.floating_point_range[0].to_value, nodes.integer_range[0].from_value) == (5.0, 25)


def test_a_volatile_map_waits_for_a_second_one_and_every_filter_adds_its_walls(start: Start) -> None:
    peer, _ = start(**{"maps.extra_topics": "drops", "maps.filter_info_topics": "zone_info"})
    peer.node.destroy_publisher(peer.publishers["map"])
    peer.advertise(OccupancyGrid, "map")
    peer.run_for(0.3)
    peer.send_map()
    peer.run_until(lambda: "drops" in peer.status("cause"))
    for topic, column in [("drops", 100), ("keepout_filter_mask", 120), ("zones", 140)]:
        peer.publishers[topic] = peer.node.create_publisher(OccupancyGrid, topic, LATCHED)
        peer.send(topic, block(column, 20))
    peer.advertise(msg.CostmapFilterInfo, "zone_info", LATCHED)
    peer.send("zone_info", msg.CostmapFilterInfo(filter_mask_topic="zones", multiplier=1.0))
    peer.run_until(lambda: not peer.status("awaited") and peer.publishers["zones"].get_subscription_count() > 0)
    peer.run_for(0.5)
    assert is_valid(peer, *[(x, 1.15) for x in (4.3, 5.15, 6.15, 7.15)]) == (False, [1, 2, 3])


def test_a_collision_monitor_that_holds_the_robot_is_named_and_the_goal_ends(start: Start) -> None:
    peer, _ = start(**{"goal.patience": 2.0, "goal.blockage_patience": 1.0})
    clients = Clients(peer)
    peer.advertise(msg.CollisionMonitorState, "collision_monitor_state")
    peer.send("collision_monitor_state", msg.CollisionMonitorState(action_type=1, polygon_name="Bumper"))
    peer.is_held = True
    goal = clients.send("navigate_to_pose", KINDS["navigate_to_pose"].Goal(pose=pose(6.0, 4.0)))
    peer.run_until(lambda: "Bumper" in peer.status("cause"))
    assert "collision monitor" in goal.ends_as(GoalStatus.STATUS_ABORTED).error_msg


def test_beside_bt_navigator_its_names_are_left_free_and_the_node_may_start_inactive(start: Start) -> None:
    peer, _ = start(use_bt_navigator=True, start_active=False)
    assert call(peer, GetState, "heat_node/get_state").current_state.label == "unconfigured"
    peer.run_until(ActionClient(peer.node, action.FollowPath, "follow_path").server_is_ready)
    assert not ActionClient(peer.node, action.NavigateToPose, "navigate_to_pose").server_is_ready()
    assert not peer.node.create_client(GetState, "bt_navigator/get_state").service_is_ready()
    assert peer.publishers["goal_pose"].get_subscription_count() == 0


@pytest.mark.parametrize("source", ["pose_topic", "tracked_frame"])
def test_follow_object_follows_a_tag_until_its_time_is_up(start: Start, source: str) -> None:
    peer, _ = start()
    client, heard = ActionClient(peer.node, action.FollowObject, "follow_object"), []
    peer.node.create_subscription(GoalStatusArray, "follow_object/_action/status", heard.append, LATCHED)
    Clients(peer)
    peer.publishers["tag"], tag = peer.node.create_publisher(PoseStamped, "tag", 1), np.array([3.0, 3.8])

    def show_tag(message: TFMessage) -> None:
        tag[0] = min(tag[0] + 0.8 * STEP, 6.0)
        if source == "pose_topic":
            seen = pose(*tag)
            seen.header.stamp = peer.stamp
            peer.send("tag", seen)
        else:
            message.transforms.append(transform(peer.stamp, "map", "tag", *tag, heading(0)))

    peer.spoilers["tf"] = show_tag
    goal = Goal(peer, client, action.FollowObject.Goal(max_duration=Duration(sec=8), **{source: "tag"}), heard)
    goal.ends_as(GoalStatus.STATUS_SUCCEEDED)
    assert goal.feedback[-1].state == action.FollowObject.Feedback.CONTROLLING
    assert 0.8 < math.dist(peer.position, tag) < 1.8
