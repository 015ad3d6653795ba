"""Writes the results page from the runs that tools/results has recorded.

usage: results_page.py FOLDER            the whole page
       results_page.py FOLDER STUDY      one table; the exit status is 1 if a row misses its limit
"""

import json
import math
import operator
import statistics
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from health_study import read_runs, summary_rows

OURS = "ri-msckf"
RIVAL = "msckf"


@dataclass(frozen=True)
class Case:
    """A row of every table. The last three are as in accuracy_cases.txt, where "-" is none."""

    name: str
    data: str
    cameras: str
    openvins: str
    basalt: str
    limit: str

    def cells(self) -> list[str]:
        return [self.name, f"{self.data}, {self.cameras}"]


@dataclass(frozen=True)
class Run:
    case: Case
    commit: str
    variant: str
    filter: str
    finished: bool
    doubtful: bool
    figures: dict[str, float | None]

    def figure(self, name: str) -> float:
        """A failed run counts as the worst of all."""
        value = self.figures[name] if self.finished or name == "coverage" else math.inf
        return math.nan if value is None else value


class Study:
    def __init__(self, folder: Path, name: str) -> None:
        self.runs: list[Run] = []
        for line in (folder / f"{name}.jsonl").read_text().splitlines():
            row = json.loads(line)
            case = Case(*map(row.pop, ("case", "data", "cameras", "openvins", "basalt", "limit")))
            self.runs.append(
                Run(case, row.pop("commit"), row.pop("variant"), row.pop("filter"),
                    row.pop("status") == "ok", row.pop("doubtful"), row))
        kinds = ("real", "hybrid", "simulated", "-")
        self.cases = sorted(dict.fromkeys(run.case for run in self.runs),
                            key=lambda case: (kinds.index(case.data), case.name))

    def of(self, case: Case, name: str = OURS, variant: str = "") -> list[Run]:
        """In the order of their seeds."""
        return [run for run in self.runs
                if (run.case, run.filter, run.variant) == (case, name, variant)]


def figures(runs: Iterable[Run], name: str = "position_m") -> list[float]:
    return [run.figure(name) for run in runs]


def median(runs: Iterable[Run], name: str = "position_m") -> float:
    return statistics.median(figures(runs, name) or [math.nan])


def text(value: float) -> str:
    if not math.isfinite(value):
        return "failed" if math.isinf(value) else ""
    decimals = 1 - math.floor(math.log10(value)) if value > 0 else 0
    return f"{value:.{max(decimals, 0)}f}"


def with_spread(values: Sequence[float], show: Callable[[float], str] = text) -> str:
    if not values:
        return ""
    middle = show(statistics.median(values))
    if len(values) == 1 or not math.isfinite(min(values)):
        return middle
    return f"{middle} [{show(min(values))}, {show(max(values))}]"


def ratios(ours: Sequence[Run], theirs: Sequence[Run], name: str = "position_m") -> list[float]:
    """Seed by seed, where both have the figure."""
    pairs = zip(figures(ours, name), figures(theirs, name))
    return [a / b for a, b in pairs if math.isfinite(a) and math.isfinite(b)]


def ratio_cell(values: Sequence[float]) -> str:
    return with_spread(values, "{:.2f}".format)


def rivalry(study: Study, case: Case, variant: str = "", name: str = "position_m") -> list[float]:
    return ratios(study.of(case, OURS, variant), study.of(case, RIVAL, variant), name)


def doubtful(runs: Sequence[Run]) -> str:
    return f"{sum(run.doubtful for run in runs)}/{len(runs)}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 2) -> str:
    rule = ["---"] * left + ["--:"] * (len(header) - left)
    return "\n".join("| " + " | ".join(cell or "–" for cell in row) + " |"
                     for row in [header, rule, *rows])


def case_table(study: Study, columns: dict[str, Callable[[Case], str]]) -> str:
    return table(["Sequence", "Data", *columns],
                 (case.cells() + [cell(case) for cell in columns.values()] for case in study.cases))


def online_table(online: Study) -> str:
    return case_table(online, {
        "RI-MSCKF m": lambda case: with_spread(figures(online.of(case))),
        "MSCKF m": lambda case: text(median(online.of(case, RIVAL))),
        "OpenVINS m": lambda case: case.openvins.strip("-"),
        "Basalt m": lambda case: case.basalt.strip("-"),
        "Latest first pose s": lambda case: text(max(figures(online.of(case), "first_pose_s"))),
        "Doubtful": lambda case: doubtful(online.of(case)),
    })


def offline_table(offline: Study) -> str:
    def nees(case: Case) -> str:
        return " / ".join(text(median(offline.of(case), name))
                          for name in ("nees_orientation", "nees_position"))

    return case_table(offline, {
        "RI-MSCKF m": lambda case: with_spread(figures(offline.of(case))),
        "MSCKF m": lambda case: with_spread(figures(offline.of(case, RIVAL))),
        "RI-MSCKF °": lambda case: text(median(offline.of(case), "rotation_deg")),
        "NEES": nees,
        "Least coverage": lambda case: f"{min(figures(offline.of(case), 'coverage')):.3f}",
        "Doubtful": lambda case: doubtful(offline.of(case)),
    })


def losses(offline: Study) -> str:
    lines = []
    for case in offline.cases:
        ours = median(offline.of(case))
        best = min((RIVAL, "fej-msckf", "ri-ekf"), key=lambda name: median(offline.of(case, name)))
        theirs = median(offline.of(case, best))
        if theirs < 0.95 * ours:
            paired = ratios(offline.of(case), offline.of(case, best))
            lines.append(case.cells() + [f"`{best}`", f"{100 * (1 - theirs / ours):.0f}%",
                                         f"{sum(ratio > 1 for ratio in paired)}/{len(paired)}"])
    return table(["Sequence", "Data", "Best rival", "Its error is lower by", "Seeds that it wins"],
                 lines, 3)


def rivals_table(offline: Study, prepared: Study) -> str:
    def over_ours(name: str, figure: str) -> Callable[[Case], str]:
        def cell(case: Case) -> str:
            theirs = median(offline.of(case, name), figure)
            return f"{theirs / median(offline.of(case), figure):.2f}"
        return cell

    return case_table(offline, {
        "`fej-msckf`": over_ours("fej-msckf", "position_m"),
        "Its NEES": over_ours("fej-msckf", "nees_pose"),
        "`ri-ekf`": over_ours("ri-ekf", "position_m"),
        "Its NEES ": over_ours("ri-ekf", "nees_pose"),
        "RI-MSCKF ÷ MSCKF": lambda case: ratio_cell(rivalry(offline, case)),
        "Prepared by MSCKF": lambda case: ratio_cell(rivalry(prepared, case)),
    })


def data_table(offline: Study, data: Study) -> str:
    def many(case: Case) -> list[Run]:
        return data.of(case, variant="1000-features")

    return case_table(offline, {
        "Default m": lambda case: text(median(offline.of(case))),
        "No landmarks m": lambda case: with_spread(figures(data.of(case, variant="no-landmarks"))),
        "1,000 features m": lambda case: with_spread(figures(many(case))),
        "Default NEES": lambda case: text(median(offline.of(case), "nees_pose")),
        "NEES with 1,000": lambda case: text(median(many(case), "nees_pose")),
    })


def paper_columns(study: Study, case: Case, variant: str = "") -> list[str]:
    ours = study.of(case, OURS, variant)
    return [text(median(study.of(case, RIVAL, variant))), text(median(ours)),
            ratio_cell(rivalry(study, case, variant)),
            ratio_cell(rivalry(study, case, variant, "rotation_deg"))]


PAPER_HEADER = ["MSCKF m", "RI-MSCKF m", "Position, RI-MSCKF ÷ MSCKF", "Rotation, the same"]


def paper_table(paper: Study) -> str:
    def row(case: Case) -> list[str]:
        coverage = median(paper.of(case), "coverage")
        return [*case.cells(), *paper_columns(paper, case),
                f"{100 * coverage:.0f}%" if coverage > 0 else "",
                doubtful(paper.of(case))]

    return table(["Sequence", "Data", *PAPER_HEADER, "Coverage", "Doubtful"], map(row, paper.cases))


def gap_section(gap: Study) -> str:
    case = gap.cases[0]
    plain, *additions = dict.fromkeys(run.variant for run in gap.runs)

    def width(variant: str) -> float:
        return abs(math.log(statistics.median(rivalry(gap, case, variant))))

    closing = [each[0].lower() + each[1:] for each in sorted(additions, key=width)
               if width(each) < width(plain) / 3]
    rows = ([each, *paper_columns(gap, case, each)] for each in [plain, *additions])
    return (f"This is {case.name} ({case.data}, {case.cameras}), under the paper's profile with "
            "one of our additions at a time. Each of these\n"
            "alone closes over two thirds of the gap in "
            f"position: {', '.join(closing) or 'none'}.\n\n"
            + table(["Added", *PAPER_HEADER], rows, 1))


def monte_carlo_table(report: Path) -> str:
    def cells(span: dict[str, float]) -> list[str]:
        return [f"{span['nees_orientation']:.1f} / {span['nees_pose']:.1f}",
                f"{span['rms_orientation_deg']:.2f}°, {span['rms_position_m']:.2f} m"]

    rows = ([f"`{each['filter']}`", *cells(each["overall"]), *cells(each["last_quarter"])]
            for each in json.loads(report.read_text())["filters"])
    return table(["Filter", "NEES", "RMS error", "NEES, last quarter", "RMS error, last quarter"],
                 rows, 1)


def page(folder: Path) -> str:
    offline, online, prepared, data, paper, gap = (
        Study(folder, name) for name in ("offline", "online", "prepared", "data", "paper", "gap"))
    runs = [run for study in (offline, online, prepared, data, paper, gap) for run in study.runs]
    return Path(__file__).with_name("results_page.md").read_text().format(
        commits=" or ".join(sorted({run.commit[:7] for run in runs})),
        online=online_table(online), offline=offline_table(offline), losses=losses(offline),
        rivals=rivals_table(offline, prepared), data=data_table(offline, data),
        paper=paper_table(paper), gap=gap_section(gap),
        monte_carlo=monte_carlo_table(folder.parent / "montecarlo-all-filters.json"),
        health=table(["Recordings", "Runs", "Within a factor of 3",
                      "`good`, but expects under a fifth of its error", "Doubtful"],
                     summary_rows(read_runs(folder / "health.jsonl")), 1))


def print_study(folder: Path, name: str) -> bool:
    """Returns whether each row is within its limit or, online, ahead of OpenVINS."""
    study = Study(folder, name)
    print(online_table(study) if name == "online" else offline_table(study))
    limits = {case: case.openvins if name == "online" else case.limit for case in study.cases}
    passes = operator.lt if name == "online" else operator.le
    missed = [case for case, limit in limits.items()
              if limit[0].isdigit() and not passes(median(study.of(case)), float(limit))]
    for case in missed:
        print(f"{case.name}, {case.cameras}, misses its {limits[case]} m.", file=sys.stderr)
    return not missed


if __name__ == "__main__":
    if len(sys.argv) == 3:
        sys.exit(0 if print_study(Path(sys.argv[1]), sys.argv[2]) else 1)
    print(page(Path(sys.argv[1])), end="")
