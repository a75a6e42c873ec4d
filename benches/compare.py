"""Sets the field beside eikonalfm and the tree beside OMPL, in one run. scripts/bench sets up and calls this."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import eikonalfm
import numpy as np

# Built-in maps, each with a start and a goal. Their origin is zero.
COURSES = {
    "narrow_passage": ((1.8, 4.5, 0.0), (8.2, 5.5)),
    "canteen": ((1.2, 1.5, 0.0), (18.0, 11.0)),
    "corridors": ((19.0, 6.0, 0.5), (23.5, 8.5)),
}
REPEATS = 7
OMPL_SECONDS = 3.0


def heat(*words: object) -> dict[str, Any]:
    return dict(json.loads(subprocess.check_output(["heat", *map(str, words), "--json"])))


def commas(numbers: tuple[float, ...]) -> str:
    return ",".join(map(str, numbers))


def compare_field(name: str, goal: str, folder: Path) -> None:
    speeds, times = folder / "speed.npy", folder / "time.npy"
    runs = [heat("field", name, f"--goal={goal}", "--speed-out", speeds, "--time-out", times) for _ in range(3)]
    ours, step = np.load(times), heat("map", name)["resolution"]
    # eikonalfm has no walls, so they are made too slow to matter, and it pays for every cell.
    speed, source = np.load(speeds).astype(float).clip(1e-4), np.unravel_index(ours.argmin(), ours.shape)
    seconds = []
    for _ in runs:
        began = time.perf_counter()
        theirs = eikonalfm.fast_marching(speed, source, (step, step), 1)
        seconds.append(time.perf_counter() - began)
    reached = np.isfinite(ours) & (ours > 0)
    our_cost, their_cost = min(run["solve_ms"] for run in runs) * 1e6 / reached.sum(), min(seconds) * 1e9 / speed.size
    error = np.abs(ours[reached] / theirs[reached] - 1).max()
    costs = f"{our_cost:.0f} | {their_cost:.0f} | {their_cost / our_cost:.1f}"
    print(f"| {Path(name).stem} | {reached.sum()} | {costs} | {error:.2%} |")


def compare_tree(name: str, ompl: str, folder: Path) -> None:
    (start, goal), speeds, grid = COURSES[name], folder / "speed.npy", folder / "grid"
    heat("field", name, f"--goal={commas(goal)}", "--speed-out", speeds)
    passable = np.load(speeds) > 0
    passable.tofile(grid)
    first_path = ["--set", "heat.polish_rounds=0", "--set", "planner.patience=1"]
    plan = ["plan", name, f"--start={commas(start)}", f"--goal={commas(goal)}", *first_path]
    runs = [heat(*plan, "--set", f"planner.seed={seed}") for seed in range(REPEATS)]
    whole, search = (median(run[key] for run in runs) for key in ("plan_ms", "search_ms"))
    problem = [grid, *passable.shape[::-1], heat("map", name)["resolution"], *start, *goal]
    cells = []
    for planner in ("rrt", "sst"):
        commands = ([ompl, planner, *problem, seed, OMPL_SECONDS] for seed in range(REPEATS))
        took = median(float(subprocess.check_output(list(map(str, command)))) for command in commands)
        over, took = ("over ", OMPL_SECONDS * 1e3) if np.isinf(took) else ("", took)
        cells.append(f"{over}{took:.0f} ({took / search:.0f}x, {took / whole:.1f}x)")
    print(f"| {name} | {search:.2f} | {whole:.1f} | {' | '.join(cells)} |")


def main() -> None:
    ompl, *more = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        print(
            "| Map | Reachable cells | Ours, ns a cell | eikonalfm | Ratio | Largest difference |\n" + "|---" * 6 + "|"
        )
        fields = [(name, commas(goal)) for name, (_, goal) in COURSES.items()]
        for name, goal in fields + list(zip(more[::2], more[1::2], strict=True)):
            compare_field(name, goal, Path(folder))
        print("\n| Map | Our tree, ms | With distances and field | OMPL RRT | OMPL SST |\n" + "|---" * 5 + "|")
        for name in COURSES:
            compare_tree(name, ompl, Path(folder))


if __name__ == "__main__":
    main()
