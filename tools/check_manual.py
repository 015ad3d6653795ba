#!/usr/bin/python3
"""Runs the commands of README.md and docs/, and checks the links, flags, settings and paths there.

Each page's sh and python blocks run in order, in a folder of its own, in which short simulated
recordings stand in for those that the manual names. A block that cannot run there must call only
scripts in tools/, or follow a line that names what does run it: <!-- run by docker/test -->.
Links are checked in every Markdown file of the project.

It needs what tools/test builds and installs. RIVIO names the program (default: build/rivio), and
the Python module is taken from python/ beside it, or from PYTHONPATH.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("RIVIO", ROOT / "build/rivio")).resolve()

FENCE = re.compile(r"(?:^<!-- run by (\S+) -->\n)?^ *```(\w*)\n(.*?)^ *```$", re.M | re.S)
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
INTERPRETERS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": ["/usr/bin/python3", "-Bc"]}
DATA_LANGUAGES = {"cmake", "json", "text", "yaml"}
# Those of CMake and Docker that the manual's prose names.
FOREIGN_FLAGS = {"--cap-drop", "--component", "--user"}

# The files that the manual names. The recordings are the demo with few and small images, so that a
# run takes a moment. $0 is the top of the source tree.
STAND_INS = r"""
rivio simulate --print-scenario | sed -e 's/^frame_rate_hz.*/frame_rate_hz: 10/' \
  -e 's/resolution: .*/resolution: [320, 200]/' \
  -e 's/intrinsics: .*/intrinsics: [195, 195, 160, 100]/' \
  -e 's/at_s: 0, duration_s: 2/at_s: 0, duration_s: 1/' >scenario.yaml
rivio simulate --scenario scenario.yaml --duration 6 --out euroc/first
rivio simulate --scenario scenario.yaml --duration 6 --seed 1 --out euroc/second
ln -s euroc/first MH_05_difficult
ln -s euroc/first walk
ln -s euroc/second drive

rivio calibrate walk --out made
cp made/camchain-imucam.yaml made/imu.yaml .
"$0/tools/bag-writers/asl_messages.py" walk/mav0 | "$0/tools/bag-writers/write_bag.py" flight.bag

rm -r made
rivio run euroc --filter ekf --repeats 2 --out made
mkdir -p runs/openvins
cp -r made/trajectories/* runs/openvins
cp made/trajectories/first/ekf-seed0.tum estimate.txt
cp walk/mav0/state_groundtruth_estimate0/data.csv groundtruth.csv
rm -r made scenario.yaml
"""


@dataclass(frozen=True)
class Block:
    line: int
    runner: str | None
    language: str
    code: str

    def calls_only_tools(self) -> bool:
        """Such a command is itself a script of the project."""
        programs = [line.split()[0] for line in self.code.splitlines() if line.strip()]
        return all(name.startswith("tools/") and (ROOT / name).is_file() for name in programs)

    def runs_here(self) -> bool:
        return self.language in INTERPRETERS and not self.runner and not self.calls_only_tools()


class Page:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path.relative_to(ROOT))
        text = path.read_text()
        self.blocks = [Block(text.count("\n", 0, match.start(2)) + 1, match[1], match[2], match[3])
                       for match in FENCE.finditer(text)]
        self.prose = FENCE.sub("", text)

    def anchors(self) -> set[str]:
        """As GitHub makes them from the headings."""
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                for heading in re.findall(r"^#+ (.*)", self.prose, re.M)}

    def code_spans(self) -> list[str]:
        return re.findall(r"`([^`]+)`", self.prose)


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


class Interface:
    """The commands, flags and settings that the program has."""

    def __init__(self) -> None:
        commands = re.findall(r"^  (\w+)  ", output_of(PROGRAM, "--help"), re.M)
        self.flags = {name: set(FLAG.findall(output_of(PROGRAM, name, "--help")))
                      for name in commands}
        self.all_flags = FOREIGN_FLAGS.union({"--version"}, *self.flags.values())
        table = output_of(PROGRAM, "settings", "--markdown")
        self.settings = set(re.findall(r"^\| `([\w.]+)`", table, re.M))
        self.groups = {key.split(".")[0] for key in self.settings if "." in key}

    def unknown_names(self, code: str) -> set[str]:
        """Of a command, or a part of one."""
        flags = self.all_flags
        if command := re.match(r"rivio ([a-z]+)", code):
            if command[1] not in self.flags:
                return {command[0]}
            flags = self.flags[command[1]]
        keys = set(re.findall(r"--set ([a-z_.]+)=", code))
        if (key := re.fullmatch(r"((\w+)\.\w{3,})(=.*)?", code)) and key[2] in self.groups:
            keys.add(key[1])
        return (set(FLAG.findall(code)) - flags) | (keys - self.settings)


def broken_links(page: Page) -> Iterator[str]:
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", page.prose):
        name, _, anchor = link.partition("#")
        target = (page.path.parent / name).resolve() if name else page.path
        if not target.exists() or (anchor and anchor not in Page(target).anchors()):
            yield f"{page.name}: the link to {link} leads nowhere."


def false_names(page: Page, interface: Interface) -> Iterator[str]:
    lines = [line for block in page.blocks for line in block.code.splitlines()]
    for code in page.code_spans() + [line for line in lines if line.startswith("rivio ")]:
        for name in sorted(interface.unknown_names(code)):
            yield f"{page.name}: rivio has no {name}, as in `{code}`."
        path = re.match(r"(\.ci|benchmarks|cmake|docker|examples|include|packaging|schemas|slurm"
                        r"|src|tests|tools)/[\w./-]*", code)
        if path and not (ROOT / path[0]).exists():
            yield f"{page.name}: there is no {path[0]}."


def commands_not_run(page: Page) -> Iterator[str]:
    for block in page.blocks:
        place = f"{page.name}:{block.line}"
        if block.runner and not (ROOT / block.runner).is_file():
            yield f"{place}: it is said to be run by {block.runner}, which does not exist."
        if block.language not in INTERPRETERS.keys() | DATA_LANGUAGES:
            yield f"{place}: mark it as sh, python or one of {', '.join(sorted(DATA_LANGUAGES))}."
    hidden = [page.prose] + [block.code for block in page.blocks if block.language == "text"]
    for command in re.findall(r"^(?: {4,}|\$ )(?:rivio |tools/).*", "\n".join(hidden), re.M):
        yield f"{page.name}: put `{command.strip()}` in an sh block, so that it is run."


def failure_of(language: str, code: str, folder: Path, *arguments: Path) -> str | None:
    """Runs the code, and returns what it printed if it fails."""
    def before(variable: str, path: Path) -> str:
        return os.pathsep.join(filter(None, [str(path), os.environ.get(variable)]))

    environment = os.environ | {"PATH": before("PATH", PROGRAM.parent),
                                "PYTHONPATH": before("PYTHONPATH", PROGRAM.parent / "python")}
    done = subprocess.run([*INTERPRETERS[language], code, *map(str, arguments)], cwd=folder,
                          env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True)
    if done.returncode == 0:
        return None
    return f"exit {done.returncode} from\n{code}\n{done.stdout[-2000:]}"


def follow(page: Page, stand_ins: Path) -> list[str]:
    """Runs a page's blocks until one fails. Its Python blocks are one program, which comes last."""
    blocks = [block for block in page.blocks if block.runs_here()]
    steps = [block for block in blocks if block.language == "sh"]
    if python := [block for block in blocks if block.language == "python"]:
        steps.append(Block(python[0].line, None, "python", "".join(each.code for each in python)))
    if not steps:
        return []
    folder = stand_ins.with_name(page.name.replace("/", "-"))
    shutil.copytree(stand_ins, folder, symlinks=True)
    for step in steps:
        if failure := failure_of(step.language, step.code, folder):
            return [f"{page.name}:{step.line}: {failure}"]
    return []


def failed_commands(pages: list[Page]) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        stand_ins = Path(scratch, "stand-ins")
        stand_ins.mkdir()
        if failure := failure_of("sh", STAND_INS, stand_ins, ROOT):
            return [f"The stand-in recordings could not be made: {failure}"]
        with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            return sum(pool.map(lambda page: follow(page, stand_ins), pages), [])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pages", nargs="*", type=Path, metavar="PAGE",
                        help="run only these pages' commands; default: all")
    parser.add_argument("--no-commands", action="store_true", help="make only the quick checks")
    arguments = parser.parse_args()
    if not PROGRAM.is_file():
        parser.error(f"there is no {PROGRAM}. Run tools/test, or set RIVIO.")

    names = output_of("git", "ls-files", "--cached", "--others", "--exclude-standard", "*.md")
    # The template's links count from docs/, where they are checked in the page that it gives.
    pages = [Page(ROOT / name) for name in names.splitlines()
             if (ROOT / name).exists() and name != "benchmarks/results_page.md"]
    manual = [page for page in pages if page.name.endswith("README.md") or "docs/" in page.name]
    chosen = {path.resolve() for path in arguments.pages}
    if unknown := chosen - {page.path for page in manual}:
        parser.error(f"{unknown.pop()} is no page of the manual.")

    interface = Interface()
    faults = [fault for page in pages for fault in broken_links(page)]
    for page in manual:
        faults += [*false_names(page, interface), *commands_not_run(page)]
    if not arguments.no_commands:
        faults += failed_commands([page for page in manual if not chosen or page.path in chosen])
    print("\n".join(faults) or "The manual's checks found nothing.",
          file=sys.stderr if faults else sys.stdout)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
