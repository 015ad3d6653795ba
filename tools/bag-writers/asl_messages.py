#!/usr/bin/python3
"""Prints an ASL sequence as messages, one JSON object a line, for write_bag.py."""

import argparse
import json
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

Fields = dict[str, Any]
Row = tuple[int, list[str]]

# No recorder gets a message the moment that it is stamped.
LATENCY_NS = {"imu0": 2_000_000, "cam0": 31_000_000, "cam1": 33_000_000}


def rows(table: Path) -> Iterator[Row]:
    for line in table.read_text().splitlines() if table.exists() else []:
        if line.strip() and not line.startswith("#"):
            stamp, *cells = line.split(",")
            yield int(stamp), [cell.strip() for cell in cells]


def vector(cells: list[str], axes: str = "xyz") -> Fields:
    return dict(zip(axes, map(float, cells)))


def sensor_messages(folder: Path, compressed: bool) -> Iterator[tuple[int, str, str, Fields]]:
    for stamp, cells in rows(folder / "data.csv"):
        if folder.name == "imu0":
            fields = {"angular_velocity": vector(cells), "linear_acceleration": vector(cells[3:])}
            yield stamp, "/imu0", "sensor_msgs/Imu", fields
        elif not folder.name.startswith("cam"):
            pose = {"position": vector(cells), "orientation": vector(cells[3:], "wxyz")}
            yield stamp, "/groundtruth", "geometry_msgs/PoseStamped", {"pose": pose}
        else:
            kind = "sensor_msgs/CompressedImage" if compressed else "sensor_msgs/Image"
            topic = f"/{folder.name}/image_raw" + ("/compressed" if compressed else "")
            yield stamp, topic, kind, {"file": str(folder / "data" / cells[0])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mav0", type=Path)
    parser.add_argument("--compressed", action="store_true", help="keep the images' files")
    parser.add_argument("--seconds", type=float, default=1e9, help="after the first image")
    options = parser.parse_args()
    end_ns = next(rows(options.mav0 / "cam0/data.csv"))[0] + round(1e9 * options.seconds)
    messages: list[Fields] = []
    for sensor in ("imu0", "cam0", "cam1", "state_groundtruth_estimate0"):
        folder = options.mav0 / sensor
        for stamp, topic, kind, fields in sensor_messages(folder, options.compressed):
            if stamp <= end_ns:
                messages.append({"topic": topic, "type": kind, "frame": sensor, "stamp_ns": stamp,
                                 "arrival_ns": stamp + LATENCY_NS.get(sensor, 0), **fields})
    for message in sorted(messages, key=itemgetter("arrival_ns")):
        print(json.dumps(message))


if __name__ == "__main__":
    main()
