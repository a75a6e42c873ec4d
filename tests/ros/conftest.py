"""Starts the real heat_node beside a peer, in a namespace that no other test uses."""

import os
import subprocess
import uuid
from collections.abc import Callable, Iterator

import pytest
import rclpy
from peer import Peer

Start = Callable[..., tuple[Peer, subprocess.Popen]]


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--shard", default="0/1", help="K/N: run every Nth test, from the Kth on")


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    first, count = map(int, config.getoption("--shard").split("/"))
    items[:] = items[first::count]


@pytest.fixture(scope="session", autouse=True)
def ros() -> Iterator[None]:
    if os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") != "LOCALHOST":
        pytest.exit("source scripts/setup/isolate.sh first, so that the tests reach no real robot", 1)
    rclpy.init()
    yield
    rclpy.shutdown()


@pytest.fixture
def start() -> Iterator[Start]:
    started = []

    def start_node(**parameters: float | str) -> tuple[Peer, subprocess.Popen]:
        namespace = f"/test_{uuid.uuid4().hex}"
        peer = Peer(namespace, bool(parameters.get("enable_stamped_cmd_vel")), bool(parameters.get("use_sim_time")))
        settings = [word for name, value in parameters.items() for word in ("-p", f"{name}:={str(value).lower()}")]
        started.append((peer, subprocess.Popen(["heat_node", "--ros-args", "-r", f"__ns:={namespace}", *settings])))
        return started[-1]

    yield start_node
    for peer, process in started:
        process.terminate()
        try:
            process.wait(10)
        finally:
            process.kill()
            peer.node.destroy_node()
