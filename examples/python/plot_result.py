"""Runs two filters on a recording, and plots their paths and errors.

usage: plot_result.py DATASET OUT
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure  # type: ignore[import]

import rivio

dataset, out = sys.argv[1], Path(sys.argv[2])
report = rivio.run(dataset, out=out, filter=["msckf", "ri-msckf"], repeats=1)
truth = rivio.Recording(dataset).ground_truth()
if truth is None or truth.t_ns is None:
    sys.exit(f"{dataset} has no ground truth to plot against.")

figure = Figure(figsize=(11, 4.5), layout="constrained")
top_view, errors = figure.subplots(1, 2)
top_view.plot(*truth.position_m[:, :2].T, color="lightgrey", linewidth=5, label="ground truth")
for run in report["runs"]:
    if run["status"] != "ok":
        continue
    # The CSV file has a row for each matched pose, after alignment.
    table = out / f"{run['filter']}-errors.csv"
    score = rivio.evaluate(truth, out / run["trajectory"], association="interpolate", csv=table)
    t_ns, x, y, error = np.loadtxt(table, delimiter=",", skiprows=1, usecols=(0, 4, 5, 7)).T
    top_view.plot(x, y, label=f"{run['filter']}, {score['ape']['translation_m']['rmse']:.3f} m")
    errors.plot((t_ns - t_ns[0]) / 1e9, error)

top_view.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", adjustable="datalim")
top_view.legend()
errors.set(xlabel="Time (s)", ylabel="Position error (m)")
figure.savefig(out / "result.png")
print(f"Wrote {out / 'result.png'}")
