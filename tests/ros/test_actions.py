"""Each action can be sent, cancelled and replaced, and tells how it goes and how it ended."""

import math

import pytest
from action_msgs.msg import GoalStatus
from actions import FAR, KINDS, Clients, FollowPerson, far_goal, pose, wait
from conftest import Start
from rclpy.duration import Duration

SUCCEEDED, CANCELED, ABORTED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED
ToPose, ThroughPoses, Waypoints = (KINDS[name].Goal for name in KINDS if name != "follow_person")
needs_error_codes = pytest.mark.skipif(
    not hasattr(KINDS["navigate_to_pose"].Result(), "error_msg"), reason="this nav2_msgs has no error codes"
)


def test_each_action_drives_to_its_poses_with_feedback(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)

    goal = clients.send("navigate_to_pose", ToPose(pose=pose(2.3, 3.0)))
    goal.ends_as(SUCCEEDED)
    assert math.dist(peer.position, (2.3, 3.0)) < 0.25
    first, last = goal.feedback[0], goal.feedback[-1]
    told = last.current_pose.pose.position
    assert last.current_pose.header.frame_id == "map" and math.dist((told.x, told.y), (2.3, 3.0)) < 0.9
    assert first.distance_remaining > last.distance_remaining
    assert Duration.from_msg(first.navigation_time) < Duration.from_msg(last.navigation_time)

    goal = clients.send("navigate_through_poses", ThroughPoses(poses=[pose(3.3, 3.8), pose(4.4, 4.0)]))
    goal.ends_as(SUCCEEDED)
    assert math.dist(peer.position, (4.4, 4.0)) < 0.25
    assert list(dict.fromkeys(told.number_of_poses_remaining for told in goal.feedback)) == [2, 1]

    goal = clients.send("follow_waypoints", Waypoints(poses=[pose(5.0, 4.1), pose(50.0, 4.0), pose(5.7, 4.2)]))
    missed = goal.ends_as(SUCCEEDED).missed_waypoints
    assert math.dist(peer.position, (5.7, 4.2)) < 0.25
    assert [getattr(waypoint, "index", waypoint) for waypoint in missed] == [1]
    assert (goal.feedback[0].current_waypoint, goal.feedback[-1].current_waypoint) == (0, 2)
    peer.run_until(lambda: peer.command == (0, 0))


@pytest.mark.parametrize("name", KINDS)
def test_a_goal_is_replaced_by_its_like_and_a_cancel_stops_the_robot(start: Start, name: str) -> None:
    peer, _ = start()
    clients = Clients(peer)
    clients.report_person()
    first, second = clients.send(name, far_goal(name)), clients.send(name, far_goal(name))
    first.ends_as(ABORTED)
    assert not wait(peer, first.handle.cancel_goal_async()).goals_canceling
    peer.run_until(lambda: peer.command[0] > 0.2 and bool(second.feedback))
    assert len(wait(peer, second.handle.cancel_goal_async()).goals_canceling) == 1
    second.ends_as(CANCELED)
    peer.run_until(lambda: peer.status("state") == "idle" and peer.command == (0, 0))


def test_actions_and_topics_replace_each_other(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)
    clients.report_person()
    peer.send_goal(*FAR, 0.0)
    peer.run_until(lambda: peer.command[0] > 0.1)
    goals = [clients.send(name, far_goal(name)) for name in KINDS]
    for goal in goals[:-1]:
        goal.ends_as(ABORTED)
    peer.run_until(lambda: any(told.in_view and told.id == 7 and told.distance > 1 for told in goals[-1].feedback))
    peer.send_goal(*FAR, 0.0)
    assert "goal_pose" in goals[-1].ends_as(ABORTED).error_msg
    peer.run_until(lambda: peer.status("leader") == "" and peer.status("state") == "driving")


@needs_error_codes
def test_a_goal_that_fails_gives_its_code_and_stops_the_robot(start: Start) -> None:
    peer, _ = start(**{"follow.patience": 1.0})
    clients = Clients(peer)
    clients.send("navigate_to_pose", far_goal("navigate_to_pose"))
    peer.run_until(lambda: peer.command[0] > 0.1)
    for name, message, code in [
        ("navigate_to_pose", ToPose(pose=pose(1.0, 1.0, "nowhere")), 202),
        ("navigate_to_pose", ToPose(pose=pose(math.nan, 1.0)), 200),
        ("navigate_to_pose", ToPose(pose=pose(50.0, 1.0)), 204),
        ("navigate_through_poses", ThroughPoses(poses=[pose(50.0, 1.0)]), 304),
        ("navigate_through_poses", ThroughPoses(), 300),
        ("follow_waypoints", Waypoints(poses=[pose(*FAR)], goal_index=1), 200),
        ("follow_waypoints", Waypoints(poses=[pose(math.nan, 1.0)], number_of_loops=2**32 - 1), 200),
        ("follow_person", FollowPerson.Goal(by_id=True, id=99), FollowPerson.Result.PERSON_NOT_FOUND),
    ]:
        result = clients.send(name, message).ends_as(ABORTED)
        assert result.error_code == code and result.error_msg, (name, result)
        peer.run_until(lambda: peer.command == (0, 0))
