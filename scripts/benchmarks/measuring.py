"""Running phibar with a stopwatch, and choosing what to run it on."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PHIBAR = os.environ.get("PHIBAR", str(ROOT / "target/release/phibar"))


@dataclass
class Measured:
    output: str
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(*arguments: object) -> Measured | None:
    """`None` where phibar refuses or fails."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen([PHIBAR, *map(str, arguments)], stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = status
        output.seek(0)
        kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        return None if status else Measured(output.read(), seconds, usage.ru_utime + usage.ru_stime, kilobytes / 1024)


def measure_reduction(model: Path, *flags: object) -> tuple[Measured, dict[str, Any]] | None:
    """The run and its `summary.json`."""
    with tempfile.TemporaryDirectory() as out:
        run = measure("reduce", model, *flags, "-o", out)
        return None if run is None else (run, json.loads(Path(out, "summary.json").read_text()))


def folder() -> Path:
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit("error: name a folder of SBML files")
    return Path(sys.argv[1])


def models() -> list[Path]:
    """The SBML files in the folder that the command line names, or a fixed sample of them."""
    files = sorted(folder().glob("*.xml"), key=lambda path: zlib.crc32(path.name.encode()))
    return files[: int(os.environ.get("SAMPLE", len(files)))]


def last_changing_curve(model: Path) -> tuple[str, float] | None:
    """A stand-in for a model's output: the last variable that changes, with phibar's default horizon."""
    run = measure("simulate", model, "--steps", 100)
    if run is None:
        return None
    header, *rows = csv.reader(run.output.splitlines())
    curves = {name: [float(row[column]) for row in rows] for column, name in enumerate(header)}
    horizon = curves.pop(header[0])[-1]
    changing = [name for name, curve in curves.items() if max(curve[1:]) - min(curve[1:]) > 0.05 * max(map(abs, curve))]
    return (changing[-1], horizon) if changing else None
