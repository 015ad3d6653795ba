"""The build backend that pip calls (PEP 517): CMake builds the package, and this packs it.

pip hides the system's setuptools from a build and downloads another, which this avoids.
`--config-settings build-dir=FOLDER` reuses a build, and the default is build-wheel/.
"""

import base64
import hashlib
import os
import re
import subprocess
import sys
import sysconfig
import tarfile
import tomllib
import zipfile
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(rivio VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
STEM = f"{PROJECT['name']}-{VERSION}"
# What a source archive holds. It asks no git, which an unpacked archive lacks, and it takes none of
# the builds, recordings and results that lie about in a checkout.
SOURCE_FILES = ["CMakeLists.txt", "pyproject.toml", "README.md", "CHANGELOG.md", "CITATION.cff"]
SOURCE_FOLDERS = ["cmake", "include", "python", "src", "tools"]

Settings = Mapping[str, str] | None


def _metadata() -> bytes:
    lines = [
        "Metadata-Version: 2.2",
        f"Name: {PROJECT['name']}",
        f"Version: {VERSION}",
        f"Summary: {PROJECT['description']}",
        f"Requires-Python: {PROJECT['requires-python']}",
        *(f"Requires-Dist: {name}" for name in PROJECT["dependencies"]),
    ]
    return "\n".join([*lines, ""]).encode()


def _build_package(settings: Settings) -> Path:
    folder = ROOT / (settings or {}).get("build-dir", "build-wheel")
    # A virtual environment may be gone by the next build, and its interpreter is not.
    options = ["-DRIVIO_PYTHON=ON", f"-DPython_EXECUTABLE={os.path.realpath(sys.executable)}"]
    if not (folder / "CMakeCache.txt").exists():
        options += ["-DRIVIO_BUILD_TESTS=OFF", "-DRIVIO_INSTALL=OFF"]
    script = 'source tools/common.sh && configure "$@" && build "$1" rivio_python'
    if subprocess.run(["bash", "-c", script, "bash", folder, *options], cwd=ROOT).returncode != 0:
        sys.exit("The build failed. `tools/install-packages build python` installs all it needs.")
    return folder / "python" / "rivio"


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def _pack(wheel_directory: str, files: dict[str, bytes]) -> str:
    python = f"cp{sysconfig.get_config_var('py_version_nodot')}"
    tag = f"{python}-{python}-{re.sub(r'[-.]', '_', sysconfig.get_platform())}"
    info = f"{STEM}.dist-info"
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    record = "".join(_record_line(*file) for file in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()

    name = f"{STEM}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
    return name


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    paths = sorted(_build_package(config_settings).iterdir())
    return _pack(wheel_directory, {f"rivio/{p.name}": p.read_bytes() for p in paths if p.is_file()})


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    """The package stays in the build folder, where its Python files are links to the checkout's."""
    folder = _build_package(config_settings).parent
    return _pack(wheel_directory, {"rivio.pth": os.fsencode(folder) + b"\n"})


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    name = f"{STEM}.tar.gz"
    paths = [path for top in SOURCE_FOLDERS for path in sorted((ROOT / top).rglob("*"))]
    paths += sorted((ROOT / "datasets").glob("*.yaml"))
    paths = [p for p in paths if p.is_file() and not {"__pycache__", "node_modules"} & {*p.parts}]
    with tarfile.open(Path(sdist_directory, name), "w:gz") as archive:
        for path in [*(ROOT / file for file in SOURCE_FILES), *paths]:
            archive.add(path, f"{STEM}/{path.relative_to(ROOT)}")
        entry = tarfile.TarInfo(f"{STEM}/PKG-INFO")
        entry.size = len(_metadata())
        archive.addfile(entry, BytesIO(_metadata()))
    return name
