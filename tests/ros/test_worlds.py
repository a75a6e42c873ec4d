"""The worlds for Stage and Gazebo restate the map, the scenario and the robot. These tests see that they agree."""

import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from PIL import Image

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
    return np.array(Image.open(ROOT / "maps/canteen.png").convert("L"))[::-1] < 128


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


def test_gazebo_walkers_start_on_their_paths() -> None:
    starts = {it.findtext("name"): numbers(it, "pose")[:2] for it in WORLD.iterfind("include[uri='model://walker']")}
    assert starts == {f"walker_{number}": person["path"][0] for number, person in enumerate(walkers())}


def test_everything_in_gazebo_has_a_colour() -> None:
    assert all(max(numbers(visual, "material/diffuse")[:3]) > 0.2 for visual in WORLD.iter("visual"))


def test_stage_walkers_start_on_their_paths() -> None:
    world = (ROOT / "worlds/stage/canteen.world").read_text()
    starts = re.findall(r'name "walker_(\d+)" pose \[ (\S+) (\S+)', world)
    assert {int(n): [float(x), float(y)] for n, x, y in starts} == dict(enumerate(p["path"][0] for p in walkers()))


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


def test_the_judge_of_a_trip_sees_touches_and_a_missed_goal(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.syspath_prepend(ROOT / "worlds/nodes")
    from trip import Judge

    def is_clean(*places: tuple[float, float]) -> bool:
        judge = Judge(ROOT / "scenarios/canteen.yaml")
        judge.people["walker_0"] = (4.0, 1.5)
        for place in places:
            judge.see_robot((*place, 0.0))
        return judge.is_clean()

    goal = (18.0, 11.0)
    assert is_clean((3.0, 0.42), (4.47, 1.5), (8.6, 7.12), goal)
    assert not is_clean((17.7, 11.0))
    for touch in (3.0, 0.38), (4.43, 1.5), (8.6, 7.08), (1.7, 6.2):
        assert not is_clean(touch, goal)
