"""The lifecycle, as `ros2 lifecycle` and the RViz panel of Nav2 drive it."""

from action_msgs.msg import GoalStatus
from actions import Clients, call, far_goal, wait
from conftest import Start
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetAvailableTransitions, GetState
from nav2_msgs.srv import ManageLifecycleNodes
from std_srvs.srv import Trigger


def test_an_inactive_node_stops_the_robot_and_takes_no_task(start: Start) -> None:
    peer, _ = start()
    clients = Clients(peer)

    def change(**transition: object) -> bool:
        return call(peer, ChangeState, "heat_node/change_state", transition=Transition(**transition)).success

    def manage(command: int) -> bool:
        return call(peer, ManageLifecycleNodes, "lifecycle_manager_navigation/manage_nodes", command=command).success

    def state() -> tuple[str, bool]:
        label = call(peer, GetState, "heat_node/get_state").current_state.label
        return label, call(peer, Trigger, "lifecycle_manager_navigation/is_active").success

    Command = ManageLifecycleNodes.Request
    ways = [
        (lambda: change(id=Transition.TRANSITION_DEACTIVATE), lambda: change(label="activate")),
        (lambda: manage(Command.PAUSE), lambda: manage(Command.RESUME)),
    ]
    for pause, resume in ways:
        assert state() == ("active", True) and not change(label="configure")
        goal = clients.send("navigate_to_pose", far_goal("navigate_to_pose"))
        peer.run_until(lambda: peer.command[0] > 0.2)
        assert pause()
        goal.ends_as(GoalStatus.STATUS_ABORTED)
        assert state() == ("inactive", False)
        refused = wait(peer, clients.clients["navigate_to_pose"].send_goal_async(far_goal("navigate_to_pose")))
        peer.send_goal(7.0, 4.0, 0.0)
        peer.run_for(0.3)
        assert not refused.accepted and peer.command == (0, 0)
        assert resume()

    assert manage(Command.SHUTDOWN) and state() == ("finalized", False)
    assert not call(peer, GetAvailableTransitions, "heat_node/get_available_transitions").available_transitions
    assert manage(Command.STARTUP) and state() == ("active", True)
