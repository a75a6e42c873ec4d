"""Nav2's behaviors, its paths and its costmap services, as its clients call them."""

import math

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from actions import FAR, Clients, call, far_goal, nav2, pose, wait
from builtin_interfaces.msg import Duration
from conftest import Start
from geometry_msgs.msg import Point, Twist
from nav2_msgs.srv import ClearCostmapAroundRobot, ClearEntireCostmap, GetCostmap
from nav_msgs.msg import Path
from peer import PILLAR, PILLAR_RADIUS, ROBOT_RADIUS, START
from std_msgs.msg import Empty

SUCCEEDED, CANCELED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED
pytestmark = pytest.mark.skipif(not hasattr(nav2.Spin.Result(), "error_code"), reason="this nav2_msgs has no codes")


def test_the_four_plain_behaviors_do_their_motion_and_give_nav2s_codes(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)

    goal = clients.send("spin", nav2.Spin.Goal(target_yaw=-0.5))
    assert goal.ends_as(SUCCEEDED).total_elapsed_time != Duration()
    assert abs(peer.yaw) < 0.05 and goal.feedback[-1].angular_distance_traveled < -0.3

    goal = clients.send("backup", nav2.BackUp.Goal(target=Point(x=0.2), speed=0.15))
    goal.ends_as(SUCCEEDED)
    assert abs(peer.position[0] - (START[0] - 0.2)) < 0.04 and goal.feedback[-1].distance_traveled > 0.1

    goal = clients.send("wait", nav2.Wait.Goal(time=Duration(sec=1)))
    assert goal.ends_as(SUCCEEDED).total_elapsed_time.sec >= 1 and goal.feedback[-1].time_left.sec == 0

    Drive = nav2.DriveOnHeading
    result = clients.send("drive_on_heading", Drive.Goal(target=Point(x=4.0), speed=0.5)).ends_as(ABORTED)
    assert result.error_code == Drive.Result.COLLISION_AHEAD and peer.position[0] > 2.7
    result = clients.send("drive_on_heading", Drive.Goal(target=Point(x=1.0), speed=-0.5)).ends_as(ABORTED)
    assert result.error_code == Drive.Result.INVALID_INPUT
    result = clients.send("spin", nav2.Spin.Goal(target_yaw=50.0, time_allowance=Duration(sec=1))).ends_as(ABORTED)
    assert result.error_code == nav2.Spin.Result.TIMEOUT

    first = clients.send("spin", nav2.Spin.Goal(target_yaw=50.0))
    second = clients.send("wait", nav2.Wait.Goal(time=Duration(sec=500)))
    first.ends_as(ABORTED)
    wait(peer, second.handle.cancel_goal_async())
    second.ends_as(CANCELED)
    assert peer.least_gap > 0


def test_a_path_is_computed_beside_a_running_task_and_then_followed(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)
    running = clients.send("wait", nav2.Wait.Goal(time=Duration(sec=500)))

    ToPose, Through = nav2.ComputePathToPose, nav2.ComputePathThroughPoses
    path = clients.send("compute_path_to_pose", ToPose.Goal(goal=pose(5.0, 2.6))).ends_as(SUCCEEDED).path
    places = np.array([(each.pose.position.x, each.pose.position.y) for each in path.poses])
    assert path.header.frame_id == "map" and np.allclose(places[[0, -1]], [START[:2], (5.0, 2.6)], atol=0.01)
    assert np.linalg.norm(places - PILLAR, axis=1).min() > PILLAR_RADIUS + ROBOT_RADIUS

    request = Through.Goal(goals=[pose(1.0, 4.0), pose(2.0, 4.0)], start=pose(1.0, 1.0), use_start=True)
    poses = clients.send("compute_path_through_poses", request).ends_as(SUCCEEDED).path.poses
    assert poses[0].pose.position.y == 1.0 and 75 < len(poses) < 90
    result = clients.send("compute_path_to_pose", ToPose.Goal(goal=pose(50.0, 2.0))).ends_as(ABORTED)
    assert result.error_code == ToPose.Result.GOAL_OUTSIDE_MAP
    result = clients.send("compute_path_through_poses", Through.Goal()).ends_as(ABORTED)
    assert result.error_code == Through.Result.NO_VIAPOINTS_GIVEN
    assert not running.outcome.done()

    goal = clients.send("follow_path", nav2.FollowPath.Goal(path=path))
    goal.ends_as(SUCCEEDED)
    assert math.dist(peer.position, (5.0, 2.6)) < 0.25 and peer.least_gap > 0
    assert goal.feedback[0].distance_to_goal > 3.0 > goal.feedback[-1].distance_to_goal
    result = clients.send("follow_path", nav2.FollowPath.Goal(path=Path())).ends_as(ABORTED)
    assert result.error_code == nav2.FollowPath.Result.INVALID_PATH


def test_assisted_teleop_stops_short_of_the_pillar_and_ends_on_request(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)
    clients.send("spin", nav2.Spin.Goal(target_yaw=-0.45)).ends_as(SUCCEEDED)
    peer.advertise(Twist, "cmd_vel_teleop")
    peer.advertise(Empty, "preempt_teleop")
    forward = Twist()
    forward.linear.x = 0.8
    peer.node.create_timer(0.1, lambda: peer.send("cmd_vel_teleop", forward))
    goal = clients.send("assisted_teleop", nav2.AssistedTeleop.Goal())
    peer.run_until(lambda: peer.least_gap < 0.15)
    peer.run_for(1.5)
    peer.send("preempt_teleop", Empty())
    goal.ends_as(SUCCEEDED)
    assert peer.least_gap > 0 and goal.feedback[-1].current_teleop_duration.sec >= 1


def test_a_cleared_costmap_loses_what_is_out_of_sight(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)

    def cost_by_the_pillar(kind: str) -> int:
        costmap = call(peer, GetCostmap, f"{kind}_costmap/get_costmap").map
        meta, place = costmap.metadata, PILLAR - (PILLAR_RADIUS + 0.1, 0)
        column, row = (place - (meta.origin.position.x, meta.origin.position.y)) // meta.resolution
        return costmap.data[int(row) * meta.size_x + int(column)]

    clients.send("spin", nav2.Spin.Goal(target_yaw=2.7)).ends_as(SUCCEEDED)
    peer.run_for(0.5)
    call(peer, ClearCostmapAroundRobot, "local_costmap/clear_around_local_costmap", reset_distance=1.0)
    assert [cost_by_the_pillar(kind) for kind in ("global", "local")] == [253, 253]
    call(peer, ClearEntireCostmap, "global_costmap/clear_entirely_global_costmap")
    assert cost_by_the_pillar("global") == 0


def test_waypoints_pause_and_stop_on_failure_and_a_taken_goal_is_stopped_beside(start: Start) -> None:
    options = {"goal.waypoint_pause": 0.5, "goal.stop_on_failure": True, "goal.fallback_distance": 1.0}
    peer, _ = start(**options)
    clients = Clients(peer)
    request = nav2.FollowWaypoints.Goal(poses=[pose(1.6, 2.5), pose(50.0, 4.0), pose(*FAR)])
    result = clients.send("follow_waypoints", request).ends_as(ABORTED)
    states = {entry.value for told in peer.diagnostics for entry in told.status[0].values if entry.key == "state"}
    assert len(result.missed_waypoints) == 1 and "pausing" in states and peer.position[0] < 2.0

    result = clients.send("navigate_to_pose", nav2.NavigateToPose.Goal(pose=pose(1.5, 0.0))).ends_as(SUCCEEDED)
    assert "stopped 0." in result.error_msg and math.dist(peer.position, (1.5, 0.0)) < 0.8


def test_a_goal_takes_over_from_another_with_no_stop(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)
    first = clients.send("navigate_to_pose", far_goal("navigate_to_pose"))
    peer.run_until(lambda: peer.velocity[0] > 0.5)
    since = len(peer.commands)
    clients.send("navigate_to_pose", far_goal("navigate_to_pose"))
    first.ends_as(ABORTED)
    peer.run_for(0.3)
    assert Twist() not in peer.commands[since:]


def test_cancelling_all_goals_stops_a_task_that_came_by_a_topic(start: Start) -> None:
    peer, _ = start()
    Clients(peer)
    peer.send_goal(*FAR, 0.0)
    peer.run_until(lambda: peer.command[0] > 0.2)
    call(peer, CancelGoal, "navigate_to_pose/_action/cancel_goal")
    peer.run_until(lambda: peer.status("state") == "idle" and peer.command == (0, 0))


def test_an_odometry_reset_ends_a_round_of_waypoints_in_its_frame(start: Start) -> None:
    peer, _ = start()
    poses = [pose(4.0, 0.0, "odom"), pose(0.5, 0.0, "odom")]
    goal = Clients(peer).send("follow_waypoints", nav2.FollowWaypoints.Goal(poses=poses))
    peer.run_until(lambda: peer.odom_pose[0] > 1.0)
    peer.odom_pose[:] = 0
    assert "reset" in goal.ends_as(ABORTED).error_msg
