"""rclpy clients of the node's actions, and goals for them."""

import pytest
from action_msgs.msg import GoalStatusArray
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from heat_nav.action import FollowPerson
from heat_nav.msg import TrackedPeople, TrackedPerson
from peer import LATCHED, Peer, heading
from rclpy.action import ActionClient
from rclpy.task import Future

nav2 = pytest.importorskip("nav2_msgs.action")
KINDS = {
    "navigate_to_pose": nav2.NavigateToPose,
    "navigate_through_poses": nav2.NavigateThroughPoses,
    "follow_waypoints": nav2.FollowWaypoints,
    "follow_person": FollowPerson,
}
BEHAVIORS = {
    "spin": nav2.Spin,
    "backup": nav2.BackUp,
    "drive_on_heading": nav2.DriveOnHeading,
    "wait": nav2.Wait,
    "assisted_teleop": nav2.AssistedTeleop,
    "follow_path": nav2.FollowPath,
    "compute_path_to_pose": nav2.ComputePathToPose,
    "compute_path_through_poses": nav2.ComputePathThroughPoses,
}
FAR = (7.0, 4.2)


def pose(x: float, y: float, frame: str = "map") -> PoseStamped:
    message = PoseStamped()
    message.header.frame_id = frame
    message.pose.position.x, message.pose.position.y, message.pose.orientation = x, y, heading(0.5)
    return message


def far_goal(name: str) -> object:
    """A goal at the other end of the room, where person 7 stands by."""
    if name == "follow_person":
        return FollowPerson.Goal(by_id=True, id=7)
    if name == "navigate_to_pose":
        return KINDS[name].Goal(pose=pose(*FAR))
    return KINDS[name].Goal(poses=[pose(*FAR), pose(6.0, 1.0)])


def wait(peer: Peer, future: Future) -> object:
    peer.run_until(future.done)
    return future.result()


def call(peer: Peer, kind: type, name: str, **fields: object) -> object:
    client = peer.node.create_client(kind, name)
    peer.run_until(client.service_is_ready)
    await_discovery(peer)
    response = wait(peer, client.call_async(kind.Request(**fields)))
    peer.node.destroy_client(client)
    return response


def await_discovery(peer: Peer) -> None:
    """Readers are announced in order, so a node that reaches a new one can answer every earlier client."""
    heard = peer.listen(DiagnosticArray, "diagnostics")
    peer.run_until(lambda: bool(heard))


class Goal:
    """A goal that the node has accepted."""

    def __init__(self, peer: Peer, client: ActionClient, message: object, statuses: list[GoalStatusArray]) -> None:
        self.peer, self.statuses, self.feedback = peer, statuses, []
        self.handle = wait(peer, client.send_goal_async(message, lambda told: self.feedback.append(told.feedback)))
        assert self.handle.accepted
        self.outcome = self.handle.get_result_async()

    def ends_as(self, status: int) -> object:
        """Check the result's status and the status topic's, and return the result."""
        outcome = wait(self.peer, self.outcome)
        assert outcome.status == status, outcome
        self.peer.run_until(lambda: self.published_status() == status)
        return outcome.result

    def published_status(self) -> int | None:
        entries = self.statuses[-1].status_list if self.statuses else []
        own = bytes(self.handle.goal_id.uuid)
        return next((entry.status for entry in entries if bytes(entry.goal_info.goal_id.uuid) == own), None)


class Clients:
    """One for each action, connected to a node that has its map and inputs."""

    def __init__(self, peer: Peer) -> None:
        self.peer = peer
        self.clients = {name: ActionClient(peer.node, kind, name) for name, kind in (KINDS | BEHAVIORS).items()}
        self.statuses: dict[str, list[GoalStatusArray]] = {name: [] for name in self.clients}
        for name, heard in self.statuses.items():
            peer.node.create_subscription(GoalStatusArray, f"{name}/_action/status", heard.append, LATCHED)
        peer.send_map()
        await_discovery(peer)
        peer.run_until(lambda: all(client.server_is_ready() for client in self.clients.values()))
        peer.run_until(lambda: bool(peer.diagnostics) and not peer.status("awaited"))

    def send(self, name: str, message: object) -> Goal:
        return Goal(self.peer, self.clients[name], message, self.statuses[name])

    def report_person(self) -> None:
        """From now on a tracker sees person 7, standing in the far corner."""
        tracker, person = self.peer.node.create_publisher(TrackedPeople, "tracked_people", 1), TrackedPerson(id=7)
        person.position.x, person.position.y = 7.3, 3.0

        def report() -> None:
            message = TrackedPeople(people=[person])
            message.header.stamp, message.header.frame_id = self.peer.stamp, "map"
            tracker.publish(message)

        self.peer.node.create_timer(0.1, report)
