#!/usr/bin/python3
"""Writes messages as a bag, with none of rivio's code: ROS 1 by rosbag, ROS 2 by ros2.mjs.

Each line of the standard input is a JSON object: topic, type, arrival_ns, stamp_ns and frame, and
the message's fields as ROS 2 names them. An image may give a `file` in place of its fields.
"""

import argparse
import base64
import importlib
import json
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Fields = dict[str, Any]

HERE = Path(__file__).resolve().parent


def image_fields(file: Path, kind: str) -> Fields:
    if kind.endswith("CompressedImage"):
        return {"format": file.suffix[1:], "data": file.read_bytes()}
    image = importlib.import_module("PIL.Image").open(file).convert("L")
    return {"width": image.width, "height": image.height, "encoding": "mono8",
            "step": image.width, "data": image.tobytes()}


def with_header(fields: Fields) -> Fields:
    """Turns stamp_ns and frame into a header, also in each of a list of transforms."""
    if "transforms" in fields:
        return {"transforms": [with_header(each) for each in fields["transforms"]]}
    seconds, nanoseconds = divmod(fields.pop("stamp_ns", 0), 10**9)
    stamp = {"sec": seconds, "nanosec": nanoseconds}
    return {"header": {"stamp": stamp, "frame_id": fields.pop("frame", "")}, **fields}


def read_messages() -> Iterator[Fields]:
    for line in sys.stdin:
        fields = json.loads(line)
        message = {key: fields.pop(key) for key in ("topic", "type", "arrival_ns")}
        if "file" in fields:
            fields |= image_fields(Path(fields.pop("file")), message["type"])
        if "data" in fields:
            fields["data"] = bytes(fields["data"])
        yield message | {"fields": with_header(fields)}


def ros1_message(kind: str) -> Any:
    package, name = kind.split("/")
    return getattr(importlib.import_module(package + ".msg"), name)()


def fill_ros1(message: Any, fields: Fields) -> Any:
    for key, value in fields.items():
        name = {"sec": "secs", "nanosec": "nsecs"}.get(key, key)
        if key == "transforms":
            value = [fill_ros1(ros1_message("geometry_msgs/TransformStamped"), x) for x in value]
        elif isinstance(value, dict):
            value = fill_ros1(getattr(message, name), value)
        setattr(message, name.upper() if name in ("d", "k", "r", "p") else name, value)
    return message


def write_ros1(messages: Iterable[Fields], out: Path, compression: str, chunk_bytes: int) -> None:
    time = importlib.import_module("genpy").Time
    with importlib.import_module("rosbag").Bag(out, "w", compression, chunk_bytes) as bag:
        for message in messages:
            bag.write(message["topic"], fill_ros1(ros1_message(message["type"]), message["fields"]),
                      time(*divmod(message["arrival_ns"], 10**9)))


def run_ros2(messages: Iterable[Fields], arguments: list[str], output: Any = None) -> None:
    command = ["node", str(HERE / "ros2.mjs"), *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, text=True) as node:
        assert node.stdin is not None
        for message in messages:
            # JavaScript's numbers cannot hold nanoseconds since 1970.
            line = json.dumps(message | {"arrival_ns": str(message["arrival_ns"])},
                              default=lambda data: base64.b64encode(data).decode())
            node.stdin.write(line.replace(": NaN", ': "NaN"') + "\n")
    if node.returncode != 0:
        sys.exit(node.returncode)


def write_sqlite(messages: Iterable[Fields], out: Path, compression: str) -> None:
    database = sqlite3.connect(out)
    database.executescript("""
        CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT NOT NULL, type TEXT NOT NULL,
                            serialization_format TEXT NOT NULL, offered_qos_profiles TEXT NOT NULL);
        CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER NOT NULL,
                              timestamp INTEGER NOT NULL, data BLOB NOT NULL);
        CREATE INDEX timestamp_idx ON messages (timestamp ASC);""")
    topics: dict[str, int] = {}
    with tempfile.TemporaryFile("w+") as serialised:
        run_ros2(messages, ["-", compression], serialised)
        serialised.seek(0)
        for topic, kind, arrival_ns, data in map(str.split, serialised):
            if topic not in topics:
                topics[topic] = len(topics) + 1
                database.execute("INSERT INTO topics VALUES (?, ?, ?, 'cdr', '')",
                                 (topics[topic], topic, kind))
            database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)",
                             (topics[topic], int(arrival_ns), base64.b64decode(data)))
    database.commit()
    database.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a .bag, .mcap or .db3 file")
    parser.add_argument("--compression", default="none",
                        choices=["none", "lz4", "bz2", "zstd", "zstd-messages"])
    parser.add_argument("--chunk-bytes", type=int, default=768 * 1024, help="0: no chunks in MCAP")
    options = parser.parse_args()
    options.out.parent.mkdir(parents=True, exist_ok=True)
    if options.out.suffix == ".bag":
        write_ros1(read_messages(), options.out, options.compression, options.chunk_bytes)
    elif options.out.suffix == ".mcap":
        run_ros2(read_messages(), [str(options.out), options.compression, str(options.chunk_bytes)])
    else:
        write_sqlite(read_messages(), options.out, options.compression)


if __name__ == "__main__":
    main()
