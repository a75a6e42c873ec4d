"""Parameters are read and changed through the standard services."""

import subprocess
from pathlib import Path
from typing import Any

import pytest
from conftest import Start
from peer import Peer
from rcl_interfaces import srv
from rclpy.parameter import Parameter, parameter_value_to_python


def call(peer: Peer, kind: Any, name: str, **fields: object) -> Any:  # noqa: ANN401
    client = peer.node.create_client(kind, f"heat_node/{name}")
    peer.run_until(client.service_is_ready)
    answers = []
    # Discovery can lose the first answer to a new client, and no request here minds being repeated.
    while not any(answer.done() for answer in answers):
        assert len(answers) < 20, f"{name} does not answer"
        answers.append(client.call_async(kind.Request(**fields)))
        again = peer.time + 3.0
        peer.run_until(lambda again=again: answers[-1].done() or peer.time > again)
    return next(answer.result() for answer in answers if answer.done())


def messages(values: dict[str, object]) -> list[object]:
    return [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]


def change(peer: Peer, values: dict[str, object]) -> list[Any]:
    return call(peer, srv.SetParameters, "set_parameters", parameters=messages(values)).results


def read(peer: Peer, *names: str) -> list[object]:
    values = call(peer, srv.GetParameters, "get_parameters", names=names).values
    return [parameter_value_to_python(value) for value in values]


def test_a_new_top_speed_takes_effect_while_driving(start: Start) -> None:
    peer, _ = start(**{"robot.max_speed": 0.15})
    peer.send_map()
    peer.send_goal(7.0, 4.0, 0.0)
    peer.run_until(lambda: peer.command[0] > 0.1)
    assert max(command.linear.x for command in peer.commands) <= 0.151
    assert change(peer, {"robot.max_speed": 1})[0].successful
    peer.run_until(lambda: peer.command[0] > 0.4)


def test_a_refusal_gives_its_reason_and_keeps_the_old_value(start: Start) -> None:
    peer, _ = start()
    refused = [
        ("robot.max_speed", -1.0, "from 0.05 to 5"),
        ("goal.tolerance", float("nan"), "must be a number"),
        ("robot.max_sped", 1.0, "`robot.max_speed`"),
        ("robot.footprint", [1.0, 2.0], "quotes"),
        ("frames.base", "chassis", "restart"),
        ("laser.topics", ["front", "rear"], "restart"),
    ]
    names = [name for name, _, _ in refused]
    before = read(peer, *names)
    results = change(peer, {name: value for name, value, _ in refused} | {"use_map": True, "goal.patience": 9.0})
    assert [result.successful for result in results] == [False] * len(refused) + [True, True]
    assert all(reason in result.reason for (_, _, reason), result in zip(refused, results, strict=False))

    together = messages({"goal.patience": 30.0, "robot.max_speed": 0.0})
    assert not call(
        peer, srv.SetParametersAtomically, "set_parameters_atomically", parameters=together
    ).result.successful
    assert read(peer, *names, "goal.patience") == [*before, 9.0]


def test_parameters_are_listed_and_described(start: Start) -> None:
    peer, _ = start()
    listed = call(peer, srv.ListParameters, "list_parameters", prefixes=["frames"]).result
    assert (listed.names, listed.prefixes) == (["frames.map", "frames.odom", "frames.base"], ["frames"])
    names = ["use_sim_time", "robot.max_speed"]
    assert set(names) < set(call(peer, srv.ListParameters, "list_parameters").result.names)
    described = call(peer, srv.DescribeParameters, "describe_parameters", names=names).descriptors
    assert [(entry.type, entry.read_only) for entry in described] == [(1, True), (3, False)]
    assert list(call(peer, srv.GetParameterTypes, "get_parameter_types", names=[*names, "nothing"]).types) == [1, 3, 0]


def test_an_empty_list_from_a_dump_is_taken(start: Start) -> None:
    peer, _ = start()
    empty = Parameter("robot.footprint", Parameter.Type.BOOL_ARRAY, []).to_parameter_msg()
    assert call(peer, srv.SetParameters, "set_parameters", parameters=[empty]).results[0].successful


def test_a_wildcard_key_applies_beside_other_nodes_settings_and_the_limits_are_logged(tmp_path: Path) -> None:
    file = tmp_path / "robot.yaml"
    file.write_text(
        "/**:\n  ros__parameters: {autostart: true}\n/*/heat_node: {ros__parameters: {robot.max_speed: 0.2}}\n"
    )
    arguments = ["heat_node", "--ros-args", "-r", "__ns:=/slow", "--params-file", file]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as node:
        try:
            line = next(line for line in node.stderr if "robot:" in line or "ERROR" in line)
        finally:
            node.kill()
    assert "radius 0.25 m; up to 0.2 m/s" in line


@pytest.mark.parametrize(
    "text",
    [
        None,
        "/**:\n\tros__parameters: {}",
        "robot: {max_speed: 0.2}",
        "heat_nav: {ros__parameters: {robot.max_speed: 0.2}}",
    ],
    ids=["missing", "a tab", "refused by rcl", "another node's name"],
)
def test_a_file_that_cannot_apply_ends_the_node_with_a_message(tmp_path: Path, text: str | None) -> None:
    file = tmp_path / "robot.yaml"
    if text:
        file.write_text(text)
    ended = subprocess.run(
        ["heat_node", "--ros-args", "--params-file", file], capture_output=True, text=True, timeout=60
    )
    assert ended.returncode == 1 and "robot.yaml" in ended.stderr and "panicked" not in ended.stderr
