"""Writes the public laser logs that the classifier is trained on as ROS 2 bags, one laser each.

Usage: training_bags.py LASER_FOLDER TARGET_FOLDER

The other bags, and the rest of negative_2, are kept for tests/real_scans.rs.
"""

import bz2
import dataclasses
import math
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

TYPES = get_typestore(Stores.ROS2_JAZZY)
# How much is taken of the empty rooms, and of each CARMEN log, s.
EMPTY_SECONDS, CARMEN_SECONDS = 29.0, 1000.0

# Of a weak laser: the share of returns that it loses, and the width of a patch, rad.
LOST_SHARES, PATCH_WIDTHS = (0.25, 0.55), (0.03, 0.1)
# Of a cheap one: between scans, s, and between beams, rad.
CHEAP_PERIOD, CHEAP_SPACING = 0.2, 0.0175
# A return this far before the usual one is of something that passes, m. Made-up scenery has this noise, m.
IN_FRONT, RANGE_NOISE = 0.2, 0.01
RANDOM = np.random.default_rng(1)

Scan = tuple[float, Any]


def message(kind: str, *fields: object) -> Any:  # noqa: ANN401
    return TYPES.types[kind.replace("/", "/msg/")](*fields)


def header(seconds: float, frame: str) -> object:
    return message("std_msgs/Header", message("builtin_interfaces/Time", int(seconds), int(seconds % 1 * 1e9)), frame)


def write(target: Path, messages: Iterable[tuple[str, float, Any]]) -> None:
    with Writer(target, version=8) as writer:
        topics = {}
        for topic, seconds, content in messages:
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, content.__msgtype__, typestore=TYPES)
            writer.write(topics[topic], int(seconds * 1e9), TYPES.serialize_cdr(content, content.__msgtype__))


def read_scans(source: Path, topic: str) -> list[Scan]:
    with AnyReader([source], default_typestore=TYPES) as reader:
        rows = reader.messages([connection for connection in reader.connections if connection.topic == topic])
        scans = [reader.deserialize(data, connection.msgtype) for connection, _, data in rows]
    return [(scan.header.stamp.sec + scan.header.stamp.nanosec * 1e-9, scan) for scan in scans]


def write_both_ways(target: Path, scans: list[Scan]) -> None:
    """Played backward, a recording shows each thing from the other approach."""
    backward = [(scans[0][0] + scans[-1][0] - seconds, scan) for seconds, scan in reversed(scans)]
    for suffix, sign, ordered in [("forward", 1, scans), ("backward", -1, backward)]:
        stamped = [
            (
                seconds,
                dataclasses.replace(scan, header=header(seconds, "laser"), time_increment=sign * scan.time_increment),
            )
            for seconds, scan in ordered
        ]
        write(Path(f"{target}_{suffix}"), (("/scan", seconds, scan) for seconds, scan in stamped))


def altered(scans: list[Scan], ranges: NDArray[Any], stride: int = 1) -> list[Scan]:
    """The same scans with other ranges, of which each `stride`th is kept."""
    step = {key: stride * getattr(scans[0][1], key) for key in ("angle_increment", "time_increment")}
    rows = np.ascontiguousarray(ranges[:, ::stride], np.float32)
    return [
        (seconds, dataclasses.replace(scan, ranges=row, intensities=row[:0], **step))
        for (seconds, scan), row in zip(scans, rows, strict=True)
    ]


def ranges_of(scans: list[Scan]) -> NDArray[Any]:
    ranges, first = np.array([scan.ranges for _, scan in scans]), scans[0][1]
    return np.where((first.range_min < ranges) & (ranges < first.range_max), ranges, np.inf)


def thinned(scans: list[Scan]) -> list[Scan]:
    """A weak laser loses returns in patches that last a few scans."""
    ranges, width = ranges_of(scans), RANDOM.uniform(*PATCH_WIDTHS) / abs(scans[0][1].angle_increment)
    noise = RANDOM.normal(size=ranges.shape)
    for axis, span in enumerate((int(RANDOM.integers(2, 7)), max(int(width), 1))):
        noise = np.sum([np.roll(noise, shift, axis) for shift in range(span)], axis=0)
    return altered(scans, np.where(noise < np.quantile(noise, RANDOM.uniform(*LOST_SHARES)), np.inf, ranges))


def cheapened(scans: list[Scan]) -> list[Scan]:
    """A cheap laser has fewer beams, and fewer scans."""
    period = np.median(np.diff([seconds for seconds, _ in scans]))
    scans = scans[:: max(round(CHEAP_PERIOD / period), 1)]
    return altered(scans, ranges_of(scans), max(round(CHEAP_SPACING / abs(scans[0][1].angle_increment)), 1))


def moved(scans: list[Scan], room: list[Scan]) -> list[Scan]:
    """What passes, before the scenery of another standing laser's `room`. A third of that is taken away."""
    ranges, behind = ranges_of(scans), np.median(ranges_of(room), axis=0)
    behind = behind[np.linspace(0, len(behind) - 1, ranges.shape[1]).astype(int)]
    behind[len(behind) // 3 : 2 * len(behind) // 3] = np.inf
    usual = np.median(ranges, axis=0)
    usual = np.min([np.roll(usual, shift) for shift in range(-2, 3)], axis=0)
    scenery = behind + RANDOM.normal(0.0, RANGE_NOISE, ranges.shape)
    return altered(scans, np.minimum(np.where(ranges < usual - IN_FRONT, ranges, np.inf), scenery))


def read_carmen(source: Path) -> Iterator[tuple[str, float, Any]]:
    """Lines are `FLASER count ranges... x y yaw ... seconds`, and the beams span half a turn."""
    last = 0.0
    with bz2.open(source, "rt") as lines:
        for words in (line.split() for line in lines if line.startswith("FLASER")):
            count, seconds = int(words[1]), float(words[-1])
            if not last < seconds < CARMEN_SECONDS:
                continue
            last, (x, y, yaw) = seconds, map(float, words[2 + count : 5 + count])
            turn = message("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
            pose = message("geometry_msgs/Transform", message("geometry_msgs/Vector3", x, y, 0.0), turn)
            link = message("geometry_msgs/TransformStamped", header(seconds, "odom"), "base_link", pose)
            yield "/tf", seconds, message("tf2_msgs/TFMessage", [link])
            angles = -math.pi / 2, math.pi / 2, math.pi / (count // 2 * 2)
            ranges = np.array(words[2 : 2 + count], np.float32)
            fields = header(seconds, "base_link"), *angles, 0.0, 0.0, 0.02, 80.0, ranges, ranges[:0]
            yield "/scan", seconds, message("sensor_msgs/LaserScan", *fields)


def main(source: Path, target: Path) -> None:
    for laser in ("left", "rear", "right"):
        scans = read_scans(source / "leg_tracker/negative_2.bag", f"/{laser}_scan")
        scans = [scan for scan in scans if scan[0] < scans[0][0] + EMPTY_SECONDS]
        for kind, version in {"plain": scans, "thinned": thinned(scans), "cheap": cheapened(scans)}.items():
            write_both_ways(target / f"empty_{laser}_{kind}", version)
    passing = [
        read_scans(source / f"leg_tracker/positive_{number}_extracted.bag", "/training_scan") for number in (1, 3, 6)
    ]
    passing += [read_scans(source / "tamu_2024" / name, "/scan") for name in ("01", "05")]
    for number, scans in enumerate(passing):
        elsewhere = moved(scans, passing[number - 1])
        for index, version in enumerate(
            [scans, thinned(scans), cheapened(scans), elsewhere, thinned(cheapened(elsewhere))]
        ):
            write_both_ways(target / f"people_{number}_{index}", version)
    for name in ("intel", "fr079", "mit-csail"):
        log = list(read_carmen(source / f"carmen_raw/{name}.clf.bz2"))
        write(target / f"quiet_{name}", log)
        log = log[: len(log) // 4 * 2]
        weak = thinned([(seconds, scan) for _, seconds, scan in log[1::2]])
        log[1::2] = [("/scan", seconds, scan) for seconds, scan in weak]
        write(target / f"quiet_{name}_thinned", log)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
