"""Builds one wheel with the module and the program, of which maturin alone packs either.

The program goes among the wheel's scripts, which installers copy as they are. So `phibar` starts no
interpreter, and a batch can start more of itself.
"""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin

# `tool.maturin.data` in pyproject.toml. A backend runs in the project's root.
SCRIPTS = Path("target/wheel-data/scripts")

os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"

Settings = Mapping[str, Any] | None


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    stage_program()
    return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    stage_program()
    return str(maturin.build_editable(wheel_directory, config_settings, metadata_directory))


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    prepare()
    return str(maturin.prepare_metadata_for_build_wheel(metadata_directory, config_settings))


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


def prepare() -> None:
    if shutil.which("cargo") is None:
        sys.exit("error: building phibar needs Rust; see https://rustup.rs, and docs/install.md for the rest")
    shutil.rmtree(SCRIPTS, ignore_errors=True)
    SCRIPTS.mkdir(parents=True)


def stage_program() -> None:
    prepare()
    # With both packages, their dependencies get the features that maturin will ask for, and compile once.
    packages = ["--package", "phibar", "--package", "phibar-python", "--bin", "phibar"]
    command = ["cargo", "build", "--release", "--locked", *packages, "--message-format", "json-render-diagnostics"]
    build = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if build.returncode:
        sys.exit("error: cannot build the phibar program; docs/install.md lists the tools that it needs")
    messages = (json.loads(line) for line in build.stdout.splitlines() if line.startswith("{"))
    (program,) = (message["executable"] for message in messages if message.get("executable"))
    staged = shutil.copy(program, SCRIPTS)
    if sys.platform == "linux" and shutil.which("strip"):
        subprocess.run(["strip", staged], check=True)


if __name__ == "__main__":
    stage_program()
