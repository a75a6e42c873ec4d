"""The build's checks, and bringup.launch.py. The latter needs `ros2 launch`, which the wheels lack."""

import os
import shutil
import signal
import subprocess
import uuid
from pathlib import Path

import pytest
from actions import await_discovery, call
from peer import Peer
from rcl_interfaces.srv import GetParameters

NAV2 = """
controller_server: {ros__parameters: {FollowPath: {max_vel_x: 0.4}}}  # $(not a substitution)
local_costmap:
  local_costmap:
    ros__parameters:
      robot_radius: $(var radius)
      obstacle_layer: {observation_sources: scan, scan: {topic: <robot_namespace>/scan}}
"""
SLOW = """
controller_server: {ros__parameters: {FollowPath: {max_vel_x: 0.35}}}
/**: {ros__parameters: {FollowPath: {max_vel_x: 0.3}}}
"""


def test_a_build_with_an_old_rust_stops_at_once_and_says_what_to_install(tmp_path: Path) -> None:
    cargo = tmp_path / "cargo"
    cargo.write_text("#!/bin/sh\necho cargo 1.75.0\n")
    cargo.chmod(0o755)
    command = ["cmake", "-S", Path(__file__).parents[2], "-B", tmp_path / "build", f"-DCARGO={cargo}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode != 0 and "'1.75.0'" in done.stderr and "rustup" in done.stderr


@pytest.mark.skipif(not shutil.which("ros2"), reason="needs ros2 launch")
def test_a_nav2_file_and_its_overlay_start_the_node_in_a_namespace_and_again_after_a_crash(tmp_path: Path) -> None:
    (tmp_path / "nav2.yaml").write_text(NAV2, encoding="utf-16")
    (tmp_path / "slow.yaml").write_text(SLOW)
    namespace = f"/test_{uuid.uuid4().hex}"
    files = [f"params_file:={tmp_path}/nav2.yaml", f"overlay_files:={tmp_path}/slow.yaml", "radius:=0.21"]
    command = ["ros2", "launch", "heat_nav", "bringup.launch.py", f"namespace:={namespace}", "use_respawn:=True"]
    peer, launch = Peer(namespace, stamped=False, sim_time=False), subprocess.Popen(command + files)
    children = Path(f"/proc/{launch.pid}/task")

    def nodes() -> list[str]:
        return [child for task in children.iterdir() for child in (task / "children").read_text().split()]

    try:
        await_discovery(peer)
        names = ["robot.max_speed", "robot.radius"]
        answer = call(peer, GetParameters, "heat_node/get_parameters", names=names)
        assert [value.double_value for value in answer.values] == [0.3, 0.21]
        (first,) = nodes()
        os.kill(int(first), signal.SIGKILL)
        peer.run_until(lambda: nodes() not in ([], [first]))
        peer.diagnostics.clear()
        peer.send_map()
        peer.run_until(lambda: bool(peer.diagnostics) and not peer.status("awaited"))
    finally:
        running = nodes()
        launch.terminate()
        for node in running:
            os.kill(int(node), signal.SIGTERM)
        launch.wait(20)
        peer.node.destroy_node()
