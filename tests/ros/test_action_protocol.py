"""Requests that rclpy's action client would not send get an answer, and `get_state` says active."""

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus
from action_msgs.srv import CancelGoal
from actions import KINDS, await_discovery, far_goal, wait
from conftest import Start
from lifecycle_msgs.srv import GetState
from peer import Peer
from unique_identifier_msgs.msg import UUID


def connect(peer: Peer, services: dict[str, Any]) -> Callable[..., Any]:
    """A function that calls one of the services with the given fields."""
    clients = {name: peer.node.create_client(kind, name) for name, kind in services.items()}
    await_discovery(peer)
    peer.run_until(lambda: all(client.service_is_ready() for client in clients.values()))
    return lambda name, **fields: wait(peer, clients[name].call_async(services[name].Request(**fields)))


def test_unknown_repeated_and_finished_goals_are_answered(start: Start) -> None:
    peer, process = start()
    services = {}
    for name, kind in KINDS.items():
        services[f"{name}/_action/send_goal"] = kind.Impl.SendGoalService
        services[f"{name}/_action/get_result"] = kind.Impl.GetResultService
        services[f"{name}/_action/cancel_goal"] = CancelGoal
    call, goal_id = connect(peer, services), UUID(uuid=list(range(16)))
    for name in KINDS:
        send, result, cancel = (f"{name}/_action/{part}" for part in ("send_goal", "get_result", "cancel_goal"))
        named = GoalInfo(goal_id=goal_id)
        assert call(result, goal_id=goal_id).status == GoalStatus.STATUS_UNKNOWN
        assert call(cancel, goal_info=named).return_code == CancelGoal.Response.ERROR_UNKNOWN_GOAL_ID
        assert call(send, goal_id=goal_id, goal=far_goal(name)).accepted
        assert not call(send, goal_id=goal_id, goal=far_goal(name)).accepted
        assert len(call(cancel).goals_canceling) == 1, "a blank request cancels all"
        assert call(result, goal_id=goal_id).status == GoalStatus.STATUS_CANCELED
        assert call(cancel, goal_info=named).return_code == CancelGoal.Response.ERROR_GOAL_TERMINATED
    assert process.poll() is None


def test_get_state_answers_active(start: Start) -> None:
    peer, _ = start()
    names = ["heat_node/get_state", "bt_navigator/get_state"]
    call = connect(peer, dict.fromkeys(names, GetState))
    assert [call(name).current_state.label for name in names] == ["active", "active"]
