"""Each run's expected error against its true one. usage: health_study.py RUNS.jsonl > PLOT.svg"""

import json
import math
import sys
from dataclasses import dataclass
from pathlib import Path

COLOURS = ("#0072b2", "#009e73", "#d55e00", "#cc79a7", "#666666")
DECADES = range(-4, 3)
SIDE_PX = 420
MARGIN_PX = 60


@dataclass(frozen=True)
class JudgedRun:
    kind: str
    sequence: str
    filter: str
    doubtful: bool
    position_m: float
    expected_m: float

    @property
    def is_near(self) -> bool:
        return 1 / 3 <= self.expected_m / self.position_m <= 3

    @property
    def misleads(self) -> bool:
        return not self.doubtful and 5 * self.expected_m < self.position_m


def read_runs(path: Path) -> list[JudgedRun]:
    return [JudgedRun(**json.loads(line)) for line in path.read_text().splitlines()]


def summary_rows(runs: list[JudgedRun]) -> list[list[str]]:
    groups = {kind: [run for run in runs if run.kind == kind]
              for kind in dict.fromkeys(run.kind for run in runs)} | {"all": runs}
    return [[kind, str(len(own)), f"{100 * sum(run.is_near for run in own) / len(own):.0f}%",
             str(sum(run.misleads for run in own)), str(sum(run.doubtful for run in own))]
            for kind, own in groups.items()]


def place(true_m: float, expected_m: float) -> tuple[float, float]:
    x, y = ((math.log10(each) - DECADES[0]) / (len(DECADES) - 1) for each in (true_m, expected_m))
    return round(MARGIN_PX + SIDE_PX * x, 1), round(20 + SIDE_PX * (1 - y), 1)


def line(start: tuple[float, float], end: tuple[float, float], style: str) -> str:
    (x1, y1), (x2, y2) = place(*start), place(*end)
    return f'<path d="M{x1} {y1}L{x2} {y2}" {style}/>'


def label(x: float, y: float, words: str, style: str = 'text-anchor="middle"') -> str:
    return f'<text x="{x}" y="{y}" {style}>{words}</text>'


def plot(runs: list[JudgedRun]) -> str:
    low, high = 10.0 ** DECADES[0], 10.0 ** DECADES[-1]
    parts = ['<svg xmlns="http://www.w3.org/2000/svg" width="500" height="490" '
             'font-family="sans-serif" font-size="12">',
             '<rect width="500" height="490" fill="white"/>']
    for tick in (10.0 ** decade for decade in DECADES):
        x, y = place(tick, tick)
        parts += [line((tick, low), (tick, high), 'stroke="#ddd"'),
                  line((low, tick), (high, tick), 'stroke="#ddd"'),
                  label(x, SIDE_PX + 36, f"{tick:g}"),
                  label(MARGIN_PX - 4, y + 4, f"{tick:g}", 'text-anchor="end"')]
    dashed = 'stroke="#888" stroke-dasharray="4"'
    parts += [line((low, low), (high, high), 'stroke="#888"'),
              line((3 * low, low), (high, high / 3), dashed),
              line((low, 3 * low), (high / 3, high), dashed),
              label(270, SIDE_PX + 58, "True position APE (m)"),
              label(-230, 14, "Expected error (m)", 'text-anchor="middle" transform="rotate(-90)"')]
    colours = dict(zip(dict.fromkeys(run.kind for run in runs), COLOURS))
    for row, (kind, colour) in enumerate(colours.items()):
        parts.append(label(MARGIN_PX + 10, 40 + 16 * row, kind, f'fill="{colour}"'))
    for run in runs:
        x, y = place(run.position_m, max(run.expected_m, low))
        fill = "none" if run.doubtful else colours[run.kind]
        parts.append(f'<circle cx="{x}" cy="{y}" r="2.5" fill="{fill}" fill-opacity=".6" '
                     f'stroke="{colours[run.kind]}"/>')
    return "\n".join([*parts, "</svg>"])


if __name__ == "__main__":
    print(plot(read_runs(Path(sys.argv[1]))))
