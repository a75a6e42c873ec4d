"""With each planner, heat_node drives heat_sim's robot to a goal."""

import re
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SCENARIO = """
version: 1
start: [0, 0, 0]
goal: [4, 0, 0]
posts: [[2, 0.1, 0.25]]
time_limit: 60
"""


def drive(planner: str, scenario: Path) -> subprocess.CompletedProcess:
    namespace = ["--ros-args", "-r", f"__ns:=/test_{uuid.uuid4().hex}"]
    settings = ["-p", f"planner.name:={planner}", "-p", "use_map:=false", "-p", "planner.max_nodes:=500"]
    with subprocess.Popen(["heat_node", *namespace, *settings]) as node:
        try:
            command = ["heat_sim", scenario, "--send-goal", *namespace]
            return subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=120)
        finally:
            node.terminate()


def test_every_planner_reaches_the_goal(tmp_path: Path) -> None:
    refusal = subprocess.run(["heat", "sim", "--planner", "?"], stderr=subprocess.PIPE, text=True).stderr
    planners = re.search(r"one of (.*), not", refusal)[1].split(", ")
    assert {"heat", "sections", "astar", "steering", "precomputed", "auto"} <= set(planners)
    scenario = tmp_path / "post.yaml"
    scenario.write_text(SCENARIO)
    with ThreadPoolExecutor(3) as pool:
        runs = dict(zip(planners, pool.map(lambda planner: drive(planner, scenario), planners), strict=True))
    assert {planner: run.stdout for planner, run in runs.items() if run.returncode} == {}
