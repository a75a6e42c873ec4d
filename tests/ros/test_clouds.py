"""A depth camera, in its optical frame, sees what the laser passes under."""

import math

import numpy as np
import pytest
from builtin_interfaces.msg import Time
from conftest import Start
from geometry_msgs.msg import Quaternion
from peer import LASER_X, ROBOT_RADIUS, ROOM, Peer, ahead, transform
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import PointCloud2, PointField
from tf2_msgs.msg import TFMessage

TABLE_TOP = np.array([[3.0, 3.3, 0.70], [3.8, 4.1, 0.76]])
HEIGHT, COLUMNS, ROWS = 0.5, 96, 64
RIGHT, DOWN = np.meshgrid(np.linspace(-0.9, 0.9, COLUMNS), np.linspace(-0.5, 0.5, ROWS))


def depth_cloud(peer: Peer) -> PointCloud2:
    origin = np.append(peer.position, HEIGHT)
    level = ahead(peer.yaw) + RIGHT[..., None] * ahead(peer.yaw - math.pi / 2)
    rays = np.dstack([level, -DOWN]) + 1e-9
    depth = ((np.where(rays > 0, [*ROOM, 3.0], 0) - origin) / rays).min(axis=2)
    near, far = ((corner - origin) / rays for corner in TABLE_TOP)
    entry, leave = np.minimum(near, far).max(axis=2), np.maximum(near, far).min(axis=2)
    depth = np.where((entry > 0) & (entry <= leave), entry, depth)
    depth[depth < 0.3] = np.nan
    fields = [
        PointField(name=name, offset=4 * "xyz".index(name), datatype=PointField.FLOAT32, count=1) for name in "xyz"
    ]
    message = PointCloud2(width=COLUMNS, height=ROWS, point_step=12, row_step=12 * COLUMNS, fields=fields)
    message.header.stamp, message.header.frame_id = peer.stamp, "camera"
    message.data.frombytes(np.dstack([RIGHT * depth, DOWN * depth, depth]).astype("<f4").tobytes())
    return message


@pytest.mark.parametrize(("lasers", "qos"), [("scan", 1), ("''", qos_profile_sensor_data)])
def test_a_table_top_that_only_a_camera_sees_is_driven_round(start: Start, lasers: str, qos: object) -> None:
    peer, _ = start(**{"cloud.topics": "points", "laser.topics": lasers})
    peer.odom_pose[:2] = 0.57, 1.05
    peer.least_gap, gaps = math.inf, []
    laser = transform(Time(), "base_link", "laser", LASER_X, 0, Quaternion(x=1.0, w=0.0))
    camera = transform(Time(), "base_link", "camera", 0, 0, Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5))
    camera.transform.translation.z = HEIGHT
    peer.send("tf_static", TFMessage(transforms=[laser, camera]))
    peer.advertise(PointCloud2, "points", qos)

    def look() -> None:
        peer.send("points", depth_cloud(peer))
        gaps.append(math.dist(peer.position, peer.position.clip(*TABLE_TOP[:, :2])) - ROBOT_RADIUS)

    peer.node.create_timer(0.1, look)
    peer.send_map()
    peer.send_goal(5.0, 4.2, 0.0)
    peer.run_until(lambda: peer.status("state") == "succeeded")
    readers = peer.node.get_subscriptions_info_by_topic(f"{peer.node.get_namespace()}/points")
    assert min(gaps) > 0
    assert [reader.qos_profile.reliability for reader in readers] == [peer.publishers["points"].qos_profile.reliability]

    peer.silenced.add("points")
    peer.send_goal(7.0, 4.2, 0.0)
    peer.run_until(lambda: peer.status("awaited") == "cloud" and peer.command == (0, 0))
    assert "points" in peer.status("cause")
