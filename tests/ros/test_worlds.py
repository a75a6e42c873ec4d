"""The worlds for Stage and Gazebo restate the map, the scenario and the robot. These tests see that they agree."""

import math
import re
import struct
import zlib
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

ROOT = Path(__file__).parents[2]
WORLD = ElementTree.parse(ROOT / "worlds/gazebo/canteen.sdf").find("world")
ROBOT = ElementTree.parse(ROOT / "worlds/gazebo/heat_robot/model.sdf").find("model")
DRIVE = ROBOT.find("plugin[@name='gz::sim::systems::DiffDrive']")


def read_yaml(name: str) -> Any:  # noqa: ANN401
    return yaml.safe_load((ROOT / name).read_text())


def numbers(element: ElementTree.Element, path: str) -> list[float]:
    return [float(word) for word in element.findtext(path, "").split()]


def walkers() -> list[dict]:
    return [person for person in read_yaml("scenarios/canteen.yaml")["people"] if person.get("repeat")]


def occupied_cells() -> np.ndarray:
    """The canteen's map, bottom row first."""
    png = (ROOT / "maps/canteen.png").read_bytes()
    width, height = struct.unpack(">II", png[16:24])
    pixels = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4 :])
    rows = np.frombuffer(pixels, np.uint8).reshape(height, width + 1)
    assert not rows[:, 0].any(), "only unfiltered grey rows are read here"
    return rows[::-1, 1:] < 128


@pytest.mark.parametrize("shape", ["collision", "visual"])
def test_gazebo_scenery_is_the_map(shape: str) -> None:
    occupied = occupied_cells()
    y, x = (np.indices(occupied.shape) + 0.5) * read_yaml("maps/canteen.yaml")["resolution"]
    built = np.zeros_like(occupied)
    for link in WORLD.iterfind("model[@name='mapped']/link"):
        middle = numbers(link, "pose")
        if size := numbers(link, f"{shape}/geometry/box/size"):
            built |= (abs(x - middle[0]) < size[0] / 2) & (abs(y - middle[1]) < size[1] / 2)
        else:
            built |= np.hypot(x - middle[0], y - middle[1]) < numbers(link, f"{shape}/geometry/cylinder/radius")[0]
    assert np.argwhere(built != occupied).tolist() == []


def test_gazebo_actors_walk_the_scenario() -> None:
    for actor, person in zip(WORLD.iterfind("actor"), walkers(), strict=True):
        waypoints = actor.findall("script/trajectory/waypoint")
        corners = [numbers(waypoint, "pose")[:2] for waypoint in waypoints]
        assert corners == person["path"] + person["path"][:1]
        durations = np.diff([numbers(waypoint, "time")[0] for waypoint in waypoints])
        lengths = np.array(list(map(math.dist, corners, corners[1:])))
        assert durations == pytest.approx(lengths / person["speed"], abs=0.1)


def test_stage_walkers_start_on_their_paths() -> None:
    world = (ROOT / "worlds/stage/canteen.world").read_text()
    starts = re.findall(r'name "walker_(\d+)" pose \[ (\S+) (\S+)', world)
    assert {int(n): [float(x), float(y)] for n, x, y in starts} == dict(enumerate(p["path"][0] for p in walkers()))


def test_the_bridge_carries_the_robots_topics() -> None:
    bridged = {row["topic_name"]: row["direction"] for row in read_yaml("worlds/gazebo/bridge.yaml")}
    sent = [ROBOT.findtext(path) for path in ("link/sensor/topic", "plugin/odom_topic", "plugin/tf_topic")]
    assert bridged == {DRIVE.findtext("topic"): "ROS_TO_GZ"} | dict.fromkeys(["/clock", *sent], "GZ_TO_ROS")


def test_the_gazebo_drive_fits_its_wheels() -> None:
    left, right = (
        ROBOT.find(f"link[@name='{ROBOT.findtext(child)}']")
        for child in (f"joint[@name='{DRIVE.findtext(side)}']/child" for side in ("left_joint", "right_joint"))
    )
    assert numbers(DRIVE, "wheel_separation") == pytest.approx([numbers(left, "pose")[1] - numbers(right, "pose")[1]])
    for wheel in left, right:
        assert numbers(DRIVE, "wheel_radius") == numbers(wheel, "collision/geometry/sphere/radius")


def test_the_gazebo_robot_is_the_one_that_the_defaults_plan_for() -> None:
    planned = read_yaml("config/heat.yaml")["/**"]["ros__parameters"]["robot"]
    assert numbers(ROBOT, "link/collision/geometry/cylinder/radius")[0] <= planned["radius"]
    for kind, limit in ("linear", planned["max_acceleration"]), ("angular", planned["max_turn_acceleration"]):
        assert numbers(DRIVE, f"max_{kind}_acceleration")[0] >= limit
        assert numbers(DRIVE, f"min_{kind}_acceleration")[0] <= -limit
