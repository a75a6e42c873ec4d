"""What an operator, and the nodes of Nav2 that stay, can see of the node."""

import json
import math
import re
import subprocess
from pathlib import Path

import numpy as np
from conftest import Start
from geometry_msgs.msg import PolygonStamped, Pose, PoseStamped
from nav2_msgs.msg import Costmap
from nav_msgs import msg as nav
from peer import PILLAR, PILLAR_RADIUS, ROBOT_RADIUS, START, in_map
from rcl_interfaces.msg import Log, Parameter, ParameterEvent, ParameterType, ParameterValue
from rcl_interfaces.srv import SetParameters
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray


def lethal_places(cells: list[int], width: int, resolution: float, origin: Pose, lethal: int) -> np.ndarray:
    assert origin.orientation.z == 0
    rows, columns = np.nonzero(np.reshape(cells, (-1, width)) == lethal)
    return (np.stack([columns, rows], axis=1) + 0.5) * resolution + [origin.position.x, origin.position.y]


def test_the_outline_the_costmaps_and_the_whole_route_are_published(start: Start) -> None:
    peer, _ = start(**{"robot.max_speed": 0.2})
    outlines = peer.listen(PolygonStamped, "local_costmap/published_footprint")
    local, whole = (
        peer.listen(Costmap, "local_costmap/costmap_raw"),
        peer.listen(nav.OccupancyGrid, "global_costmap/costmap"),
    )
    routes, plans = peer.listen(nav.Path, "route"), peer.listen(nav.Path, "plan")
    peer.send_map()
    peer.run_until(lambda: len(outlines) > 1 and len(local) > 1 and len(whole) > 1)

    radii = [math.hypot(point.x, point.y) for point in outlines[-1].polygon.points]
    assert outlines[-1].header.frame_id == "odom" and len(radii) >= 12 and np.allclose(radii, ROBOT_RADIUS)
    near, info = local[-1].metadata, whole[-1].info
    assert (local[-1].header.frame_id, whole[-1].header.frame_id) == ("odom", "map")
    in_odom = lethal_places(local[-1].data, near.size_x, near.resolution, near.origin, 254)
    for places, is_mapped in (
        (np.array([in_map(*place) for place in in_odom]), False),
        (lethal_places(whole[-1].data, info.width, info.resolution, info.origin, 100), True),
    ):
        assert np.linalg.norm(places - PILLAR + [PILLAR_RADIUS, 0], axis=1).min() < 0.08
        assert np.linalg.norm(places - START[:2], axis=1).min() > 1.0
        # This wall is behind the laser. The local costmap has only what the sensors see.
        assert (np.linalg.norm(places - [0.0, 1.7], axis=1).min() < 0.08) == is_mapped

    peer.send_goal(7.0, 2.5, 0.0)
    peer.run_until(lambda: len(routes) > 1 and len(plans) > 1)
    route, plan = (
        [in_map(it.pose.position.x, it.pose.position.y) for it in path.poses] for path in (routes[-1], plans[-1])
    )
    assert math.dist(route[0], peer.position) < 0.5 and math.dist(route[-1], (7.0, 2.5)) < 0.01
    assert max(map(math.dist, route, route[1:])) < 0.4 and math.dist(plan[-1], route[-1]) > 3


def test_goals_reach_rosout_and_changes_reach_parameter_events(start: Start) -> None:
    peer, _ = start()
    logs, events = peer.listen(Log, "/rosout"), peer.listen(ParameterEvent, "/parameter_events")
    name = f"{peer.node.get_namespace()}/heat_node"
    setter = peer.node.create_client(SetParameters, "heat_node/set_parameters")
    peer.run_until(setter.service_is_ready)
    peer.send_goal(6.0, 1.25, 0.5)
    peer.run_until(lambda: any("x 6.00, y 1.25, yaw 0.50" in log.msg for log in logs))
    peer.run_until(lambda: any(log.level == 30 and "map" in log.msg for log in logs))
    assert name[1:].replace("/", ".") in {log.name for log in logs}

    slower = Parameter(
        name="robot.max_speed", value=ParameterValue(type=ParameterType.PARAMETER_DOUBLE, double_value=0.4)
    )
    setter.call_async(SetParameters.Request(parameters=[slower]))
    peer.run_until(lambda: any(event.node == name and event.changed_parameters == [slower] for event in events))


def test_the_node_leaves_waypoints_to_the_panel_until_a_path_is_offered(start: Start) -> None:
    peer, _ = start()
    topic = f"{peer.node.get_namespace()}/waypoints"
    peer.run_until(lambda: peer.node.count_subscribers(topic) == 1)
    panel = peer.node.create_publisher(MarkerArray, "waypoints", 1)
    peer.run_until(lambda: peer.node.count_subscribers(topic) == 0)

    path = nav.Path(poses=[PoseStamped()])
    path.header.frame_id, path.poses[0].pose.position.x = "odom", 1.0
    peer.advertise(nav.Path, "waypoint_path")
    peer.send("waypoint_path", path)
    peer.run_until(lambda: peer.status("state") == "awaiting")

    peer.node.destroy_publisher(panel)
    peer.advertise(nav.Path, "waypoints")
    peer.run_for(0.5)
    peer.send("waypoints", nav.Path())
    peer.run_until(lambda: peer.status("state") == "idle")


def test_a_failure_is_recorded_and_its_replay_shows_the_cause(start: Start, tmp_path: Path) -> None:
    peer, _ = start(**{"record.folder": tmp_path, "goal.patience": 3.0})
    peer.send_map()
    peer.send_goal(7.0, 1.0, 0.0)
    peer.run_until(lambda: peer.position[0] > 2.2)
    peer.silenced.add("scan")
    peer.run_until(lambda: any(tmp_path.glob("*.mcap")))
    saver = peer.node.create_client(Trigger, "heat_node/save_recording")
    peer.run_until(saver.service_is_ready)
    saved = saver.call_async(Trigger.Request())
    peer.run_until(saved.done)
    bags = sorted(tmp_path.glob("*.mcap"))
    assert saved.result().success and [str(bag) for bag in bags[1:]] == [saved.result().message]

    said = subprocess.check_output(["heat", "replay", bags[0], "--replay", tmp_path / "run.html"], text=True)
    assert "scan" in said.splitlines()[0]
    page = json.loads(re.search(r'application/json">(.*?)</script>', (tmp_path / "run.html").read_text())[1])
    assert [event["state"] for event in page["events"]][-2:] == ["awaiting", "failed"]
    assert page["map"] and any(plan["path"] for plan in page["plans"]) and page["routes"] and page["sightings"]
    assert {"time", "to_go"} <= set(page["costs"]["names"]) and max(row[-1] for row in page["costs"]["rows"]) > 1
    assert max(command[1] for command in page["commands"]) > 0.5 and page["commands"][-1][1:] == [0, 0]
    assert math.dist(page["frames"][-1]["pose"][:2], peer.position) < 0.05
    assert np.allclose(np.linalg.norm(page["outline"], axis=1), ROBOT_RADIUS, atol=0.02)
