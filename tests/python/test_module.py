import dataclasses
import json
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from demo_case import DemoCase, command, report_in
from numpy.testing import assert_allclose, assert_array_equal

import rivio
from rivio import _native


def without_build(report: dict[str, Any]) -> dict[str, Any]:
    """A run's key holds the build's digest, which the module does not share with the program."""
    return {**report, "timing": None, "runs": [{**run, "key": None} for run in report["runs"]]}


def estimate_of(
    recording: rivio.Recording, frames: list[rivio.Features], **flags: object
) -> rivio.Trajectory:
    estimator = rivio.Filter(recording.rig, recording.imu, "eq-msckf", **flags)
    for frame in frames:
        estimator.add_frame(frame)
    return estimator.finish()


class Module(DemoCase):
    def test_run_equals_the_command(self) -> None:
        ours, theirs = self.folder / "ours", self.folder / "theirs"
        report = rivio.run(self.demo, out=ours, repeats=2, filter=["ekf", "ri-msckf"], duration=4,
                           no_pose_csv=True, set={"cameras": ["mono", "stereo"], "adapt": False})
        command("run", self.demo, "--out", theirs, "--repeats", 2, "--filter", "ekf,ri-msckf",
                "--duration", 4, "--no-pose-csv", "--set", "cameras=mono,stereo",
                "--set", "adapt=false")
        self.assertEqual(report, report_in(ours))
        self.assertEqual(without_build(report), without_build(report_in(theirs)))
        self.assertEqual(len(report["runs"]), 12)
        for name in (run["trajectory"] for run in report["runs"]):
            self.assertEqual((ours / name).read_bytes(), (theirs / name).read_bytes())

    def test_table_and_plot_equal_the_commands(self) -> None:
        out = self.folder / "out"
        rivio.run(self.demo, out, repeats=2, cameras="mono")
        self.assertEqual(rivio.table([out], metric=["ape", "nees"], align=["se3", "sim3"]),
                         command("table", out, "--metric", "ape", "nees", "--align", "se3,sim3"))
        latex = rivio.table(out, out=self.folder / "table.tex")
        self.assertIn("tabular", latex)
        self.assertIn(latex, (self.folder / "table.tex").read_text())
        with self.assertRaisesRegex(rivio.InputError, "unknown metric"):
            rivio.table(out, metric="apee")

        ours, theirs = self.folder / "ours", self.folder / "theirs"
        files = rivio.plot(out, ours, format="pdf")
        command("plot", out, "--out", theirs, "--format", "pdf")
        self.assertEqual({file.suffix for file in files}, {".pdf", ".csv"})
        for file in files:
            self.assertEqual(file.read_bytes(), (theirs / file.relative_to(ours)).read_bytes())

    def test_evaluate_equals_the_command_on_files_and_on_arrays(self) -> None:
        report = rivio.run(self.demo, self.folder, filter="msckf", cameras="mono", repeats=1)
        file = self.folder / report["runs"][0]["trajectory"]
        expected = json.loads(command("eval", self.truth, file, "--align", "sim3", "--rpe-delta",
                                      "1,5", "--all-pairs", "--json", "-"))
        flags: dict[str, Any] = {"align": "sim3", "rpe_delta": [1, 5], "all_pairs": True}
        self.assertEqual(rivio.evaluate(self.truth, file, **flags), expected)

        truth, estimate = rivio.read_trajectory(self.truth), rivio.read_trajectory(file)
        in_memory = rivio.evaluate(truth, estimate, **flags)
        self.assertEqual(in_memory["estimate"]["file"], "estimate")
        for part in ("translation_m", "rotation_deg"):
            assert_allclose(in_memory["ape"][part]["rmse"], expected["ape"][part]["rmse"], 1e-9)
        positions = rivio.Trajectory(estimate.t_ns, estimate.position_m)
        self.assertIsNone(rivio.evaluate(truth, positions)["ape"]["rotation_deg"])
        rows = dataclasses.replace(estimate, t_ns=None)
        self.assertLess(rivio.evaluate(rows, rows)["ape"]["rotation_deg"]["max"], 1e-5)

    def test_arrays_hold_what_the_files_do(self) -> None:
        recording = rivio.Recording(self.demo)
        imu = np.loadtxt(self.demo / "mav0/imu0/data.csv", delimiter=",", dtype=str)
        assert_array_equal(recording.imu.t_ns, imu[:, 0].astype(np.int64))
        assert_array_equal(recording.imu.gyro_radps, imu[:, 1:4].astype(float))
        assert_array_equal(recording.imu.accel_mps2, imu[:, 4:].astype(float))
        self.assertEqual(np.array(recording.images(-1)).shape, (2, 400, 640))
        self.assertRaises(IndexError, recording.images, len(recording))

        truth, table = recording.ground_truth(), np.loadtxt(self.truth, delimiter=",")
        assert truth and truth.quaternion_xyzw is not None and truth.velocity_mps is not None
        assert_allclose(truth.position_m, table[:, 1:4])
        assert_allclose(abs(np.sum(truth.quaternion_xyzw * table[:, [5, 6, 7, 4]], axis=1)), 1)
        assert_allclose(truth.velocity_mps, table[:, 8:11])
        # At rest, the accelerometer points up.
        up = truth.matrices()[0, :3, :3] @ recording.imu.accel_mps2[:100].mean(axis=0)
        assert_allclose(up, [0, 0, 9.81], atol=0.3)

    def test_a_fed_filter_equals_the_command(self) -> None:
        command("run", self.demo, "--repeats=1", "--out", self.folder, "--filter", "eq-msckf",
                "--seed", 3)
        file = self.folder / report_in(self.folder)["runs"][0]["trajectory"]
        expected = rivio.read_trajectory(file)
        recording = rivio.Recording(self.demo)
        frames = recording.tracks(seed=3)
        for frame in frames:
            assert frame.camera is not None
            frame.track_id, frame.pixel = frame.track_id[::-1], frame.pixel[::-1]
            frame.camera = frame.camera[::-1]
        estimate = estimate_of(recording, frames)
        assert_array_equal(np.asarray(estimate.t_ns), np.asarray(expected.t_ns))
        assert_allclose(estimate.matrices(), expected.matrices(), atol=1e-6)
        self.assertGreater(np.linalg.eigvalsh(np.asarray(estimate.pose_covariance)[-1]).min(), 0)

    def test_an_online_filter_equals_the_online_command(self) -> None:
        command("run", self.demo, "--repeats=1", "--out", self.folder, "--filter", "eq-msckf",
                "--set=online=true")
        file = self.folder / report_in(self.folder)["runs"][0]["trajectory"]
        expected = rivio.read_trajectory(file)
        recording = rivio.Recording(self.demo, set={"online": True})
        estimate = estimate_of(recording, recording.tracks(), set={"online": True})
        self.assertLess(len(estimate), len(recording))
        assert_array_equal(np.asarray(estimate.t_ns), np.asarray(expected.t_ns))
        assert_allclose(estimate.matrices(), expected.matrices(), atol=1e-6)

    def test_bad_input_raises_with_its_cause(self) -> None:
        recording = rivio.Recording(self.demo, cameras="mono", set={"adapt": False})
        rig, imu, t_ns = recording.rig, recording.imu, int(recording.frame_t_ns[0])
        ids, pixels = np.arange(2), np.ones((2, 2))

        def with_camera(**changes: Any) -> None:
            camera = dataclasses.replace(rig.cameras[0], **changes)
            rivio.Filter(rivio.Rig([camera], rig.imu_noise), imu)

        def with_imu(**changes: Any) -> None:
            rivio.Filter(rig, dataclasses.replace(imu, **changes))

        def feed(*frames: tuple[Any, ...]) -> None:
            estimate_of(recording, [rivio.Features(*frame) for frame in frames])

        attempts: dict[str, Callable[[], object]] = {
            "nowhere": lambda: rivio.run(os.fsdecode(b"nowhere\xff"), self.folder),
            "'--repeats'": lambda: rivio.run(self.demo, self.folder, repeat=2),
            "'sim3'": lambda: rivio.evaluate(self.truth, self.truth, align="sim"),
            "(2, 3)": lambda: rivio.evaluate(self.truth, rivio.Trajectory(ids, pixels)),
            "'ri-msckf'": lambda: rivio.Filter(rig, imu, "rimsckf"),
            "rigid": lambda: with_camera(T_imu_camera=np.diag([1, 1, -1, 1])),
            "'equidistant'": lambda: with_camera(model="equidist"),
            "integer type": lambda: with_imu(t_ns=imu.t_ns / 1e9),
            "SI units": lambda: with_imu(accel_mps2=imu.accel_mps2 / 9.81),
            "row 1": lambda: with_imu(t_ns=imu.t_ns[::-1]),
            "needs (2, 2)": lambda: feed((t_ns, ids, np.ones((2, 3)))),
            "not finite": lambda: feed((t_ns, ids, np.nan * pixels)),
            "twice": lambda: feed((t_ns, [7, 7], pixels)),
            "rig lacks": lambda: feed((t_ns, ids, pixels, ids)),
            "time order": lambda: feed((t_ns, [], []), (t_ns, [], [])),
            "IMU's clock": lambda: feed((5, ids, pixels)),
        }
        for cause, attempt in attempts.items():
            with self.subTest(cause), self.assertRaisesRegex(rivio.InputError, re.escape(cause)):
                attempt()
        with self.assertRaisesRegex(rivio.FilterError, "never initialised"):
            feed((t_ns, ids, pixels))
        (self.folder / "file").touch()
        self.assertRaises(OSError, rivio.run, self.demo, self.folder / "file/out")

    def test_another_thread_runs_during_a_batch_and_ctrl_c_stops_it(self) -> None:
        def interrupt_once_a_run_is_kept() -> None:
            while not any(path.is_file() for path in self.folder.rglob("*")):
                if ended.wait(0.02):
                    return
            os.kill(os.getpid(), signal.SIGINT)

        ended = threading.Event()
        self.addCleanup(ended.set)
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        threading.Thread(target=interrupt_once_a_run_is_kept).start()
        with self.assertRaises(KeyboardInterrupt):
            rivio.run(self.demo, self.folder, repeats=1000, threads=1, cameras="mono")
        self.assertFalse(report_in(self.folder)["complete"])

    def test_an_exception_from_progress_stops_the_work(self) -> None:
        self.assertRaises(ZeroDivisionError, rivio.simulate, self.folder, progress=lambda _: 1 / 0)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_cache_keys_name_the_module_and_not_the_interpreter(self) -> None:
        notes = subprocess.check_output(["readelf", "--notes", _native.__file__], text=True)
        self.assertEqual(_native.build_id.split()[-1], re.findall(r"Build ID: (\w+)", notes)[0])

    def test_the_stub_names_all_that_the_module_has(self) -> None:
        stub = Path(rivio.__file__).with_name("_native.pyi").read_text()
        names = [*dir(_native), *dir(_native.Filter), *dir(_native.Recording)]
        self.assertEqual(set(re.findall(r"^(?: *def |class )?([a-zA-Z]\w+)[(:]", stub, re.M)),
                         {name for name in names if not name.startswith("_")})

    def test_the_module_is_also_the_command(self) -> None:
        version = subprocess.check_output([sys.executable, "-m", "rivio", "--version"], text=True)
        self.assertEqual(version, command("--version"))
        self.assertIn(rivio.__version__, version)
