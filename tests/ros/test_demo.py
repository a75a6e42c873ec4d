"""heat_node and heat_sim, as two processes, play a scenario to its end."""

import json
import re
import subprocess
from pathlib import Path

DEMO = Path(__file__).parents[2] / "scripts" / "demo"


def test_the_demo_ends_with_the_outcome_and_a_replay_of_the_plans(tmp_path: Path) -> None:
    ended = subprocess.run([DEMO, "narrow_passage"], cwd=tmp_path, stdout=subprocess.PIPE, text=True, timeout=600)
    assert ended.returncode == 0
    assert "narrow_passage: reached the goal" in ended.stdout
    data = re.search(r'type="application/json">(.*?)</script>', (tmp_path / "demo.html").read_text(), re.DOTALL)
    assert data
    plans = json.loads(data[1])["plans"]
    assert any(plan["path"] and plan.get("tree") and plan.get("field") for plan in plans)
