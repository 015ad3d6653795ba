"""What the module's tests share. RIVIO names the program, with which they compare it."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import rivio


def command(*words: object) -> str:
    program = [os.environ["RIVIO"], *map(str, words)]
    return subprocess.run(program, check=True, capture_output=True, text=True).stdout


def report_in(folder: Path) -> dict[str, Any]:
    report: dict[str, Any] = json.loads((folder / "report.json").read_text())
    return report


class DemoCase(unittest.TestCase):
    """Has five seconds of the demo, under a name that a shell or a list would split."""

    demo: Path
    truth: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.demo = Path(cls.enterClassContext(tempfile.TemporaryDirectory()), "my demo, é")
        cls.truth = cls.demo / "mav0/state_groundtruth_estimate0/data.csv"
        rivio.simulate(cls.demo, duration=5)

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
