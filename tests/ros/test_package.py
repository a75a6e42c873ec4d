"""The .deb drives a trip away from the checkout."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2].resolve()


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="needs dpkg-deb")
def test_the_package_drives_a_trip_away_from_the_checkout(tmp_path: Path) -> None:
    package = subprocess.check_output([ROOT / "scripts/package", tmp_path], text=True).strip()
    subprocess.run(["dpkg-deb", "--extract", package, tmp_path], check=True)
    distro = os.environ["ROS_DISTRO"]
    assert f"ros-{distro}-rcl-action" in subprocess.check_output(["dpkg-deb", "--field", package, "Depends"], text=True)
    prefix, built = tmp_path / "opt/ros" / distro, str(ROOT / ".ros/install")
    assert (prefix / "share/heat_nav/launch/bringup.launch.py").is_file()
    assert not (prefix / "setup.bash").exists()

    place = {"cwd": tmp_path, "env": {key: value.replace(built, str(prefix)) for key, value in os.environ.items()}}
    programs = prefix / "lib/heat_nav"
    libraries = subprocess.check_output(["ldd", programs / "heat_node"], text=True, **place)
    assert str(prefix) in libraries
    assert built not in libraries
    subprocess.run(["python3", "-c", "from heat_nav.msg import Blockage"], check=True, **place)

    own = ["--ros-args", "-r", "__ns:=/packaged"]
    with subprocess.Popen([programs / "heat_node", *own], **place) as node:
        try:
            trip = [programs / "heat_sim", "narrow_passage", "--send-goal", *own]
            assert "reached the goal" in subprocess.check_output(trip, text=True, timeout=120, **place)
        finally:
            node.terminate()
