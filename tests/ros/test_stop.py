"""The node stops the robot whenever it cannot drive it, and says why."""

import contextlib
import functools
import math
import os
import signal
import subprocess

import pytest
from conftest import Start
from peer import Peer


def set_off(start: Start, **parameters: float) -> tuple[Peer, subprocess.Popen]:
    peer, process = start(**parameters)
    peer.send_map()
    peer.send_goal(7.0, 4.0, 0.0)
    peer.run_until(lambda: peer.velocity[0] > 0.3)
    return peer, process


@pytest.mark.parametrize("request_to_end", [signal.SIGINT, signal.SIGTERM, signal.SIGQUIT, signal.SIGTSTP])
def test_a_signal_leaves_a_zero_command(start: Start, request_to_end: signal.Signals) -> None:
    peer, process = set_off(start)
    process.send_signal(request_to_end)
    peer.run_until(lambda: process.poll() is not None)
    peer.run_for(0.3)
    assert (process.returncode, peer.command) == (0, (0, 0))


@pytest.mark.parametrize("topic", ["scan", "odom"])
def test_a_stale_input_stops_the_robot_until_it_returns(start: Start, topic: str) -> None:
    peer, _ = set_off(start)
    peer.silenced.add(topic)
    peer.run_until(lambda: topic in peer.status("awaited") and peer.command == (0, 0))
    peer.silenced.clear()
    peer.run_until(lambda: peer.command[0] > 0.3)


def test_stale_localisation_stops_the_robot_until_it_returns(start: Start) -> None:
    peer, _ = set_off(start, **{"safety.localisation_timeout": 0.6})
    peer.spoilers["tf"] = lambda message: message.transforms.pop(0)
    peer.run_until(lambda: "map to odom" in peer.status("awaited") and peer.command == (0, 0))
    peer.spoilers.clear()
    peer.run_until(lambda: peer.command[0] > 0.3)


def test_a_clock_that_stops_stops_the_robot(start: Start) -> None:
    peer, _ = set_off(start, use_sim_time=True)
    peer.silenced.update(["clock", "scan", "odom", "tf"])
    peer.run_until(lambda: "/clock" in peer.status("cause") and peer.command == (0, 0))
    peer.silenced.clear()
    peer.run_until(lambda: peer.command != (0, 0))


def test_a_covered_laser_is_named(start: Start) -> None:
    peer, _ = set_off(start)
    peer.spoilers["scan"] = lambda scan: setattr(scan, "ranges", [0.0] * len(scan.ranges))
    peer.run_until(lambda: "covered" in peer.status("cause") and peer.command == (0, 0))


def test_a_log_that_nobody_reads_does_not_hold_up_a_stop(start: Start, monkeypatch: pytest.MonkeyPatch) -> None:
    reader, writer = os.pipe2(os.O_NONBLOCK)
    with contextlib.suppress(BlockingIOError):
        while True:
            os.write(writer, bytes(4096))
    os.set_blocking(writer, True)
    monkeypatch.setattr(subprocess, "Popen", functools.partial(subprocess.Popen, stderr=writer))
    try:
        peer, _ = set_off(start)
        peer.silenced.add("scan")
        peer.run_until(lambda: peer.status("awaited") == "scan" and peer.command == (0, 0))
    finally:
        os.close(reader)
        os.close(writer)


def test_a_goal_that_cannot_be_used_stops_the_robot(start: Start) -> None:
    peer, _ = set_off(start)
    peer.send_goal(math.nan, 0.0, 0.0)
    peer.run_until(lambda: peer.status("state") == "failed" and peer.command == (0, 0))
    peer.send_goal(1.0, 1.0, 0.0, frame="nowhere")
    peer.run_until(lambda: "nowhere" in peer.status("fault.goal_pose"))
    assert peer.command == (0, 0)


def test_a_map_that_never_comes_is_named(start: Start) -> None:
    peer, _ = start()
    peer.send_goal(7.0, 4.0, 0.0)
    peer.run_until(lambda: peer.status("awaited") == "map")
    assert peer.command == (0, 0)


def test_every_bad_parameter_is_refused_by_name() -> None:
    arguments = ["heat_node", "--ros-args", "-p", "robot.max_sped:=1", "-p", "robot.radius:=-1"]
    ended = subprocess.run(arguments, capture_output=True, text=True, timeout=60)
    assert ended.returncode == 1
    assert "`robot.max_speed`" in ended.stderr and "`robot.radius` must be" in ended.stderr
