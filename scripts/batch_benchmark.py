#!/usr/bin/env python3
"""Runs models through `phibar batch --time-limit 60`, and prints the figures of docs/batch.md.

Flags that are not listed here go to `phibar batch`. It needs Linux, for the peak memory.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
POLL_SECONDS = 0.02


def generate(folder: Path, count: int) -> Path:
    """Writes one-reaction models that differ in their rate, a hundred to a subfolder."""
    template = (ROOT / "tests/models/decay.xml").read_text(encoding="utf-8")
    for number in range(count):
        path = folder / f"{number // 100:03}" / f"model-{number:05}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(template.replace('value="0.5"', f'value="{1 + number / count}"'), encoding="utf-8")
    return folder


def peak_megabytes(process: int) -> float:
    """The most that this process has had in memory. `getrusage` would count its children too."""
    found = re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def measure(command: list[str]) -> str:
    started, peak = time.monotonic(), 0.0
    with subprocess.Popen(command) as batch:
        while batch.poll() is None:
            peak = max(peak, peak_megabytes(batch.pid))
            time.sleep(POLL_SECONDS)
    if batch.returncode != 0:
        sys.exit(f"phibar batch ended with status {batch.returncode}")
    return f"{time.monotonic() - started:.1f} s of wall time, and at most {peak:.0f} MB in the parent"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--models", type=Path, metavar="DIR", help="a folder of models")
    source.add_argument("--generate", type=int, metavar="N", help="make N small models instead")
    parser.add_argument("--output", type=Path, metavar="DIR", help="keep the results in this new folder")
    parser.add_argument("--phibar", type=Path, default=ROOT / "target/release/phibar", help="the binary")
    arguments, flags = parser.parse_known_args()
    if not arguments.phibar.is_file():
        parser.error(f"{arguments.phibar} is missing; run `cargo build --release`")
    if arguments.output and arguments.output.exists():
        parser.error(f"{arguments.output} exists, so the batch would resume; name a new folder")

    with tempfile.TemporaryDirectory() as scratch:
        models = arguments.models or generate(Path(scratch, "models"), arguments.generate)
        output = arguments.output or Path(scratch, "results")
        command = [str(word) for word in (arguments.phibar, "batch", models, "-o", output, "--time-limit", 60, *flags)]
        first = measure(command)
        with (output / "batch.csv").open(encoding="utf-8", newline="") as table:
            statuses = [row["status"] for row in csv.DictReader(table)]
        again = measure(command)
    results = statuses.count("reduced") + statuses.count("unchanged")
    print(f"\nreduced or unchanged: {results} of {len(statuses)} ({results / len(statuses):.1%})")
    print(f"first run: {first}\nthe same command again: {again}")


if __name__ == "__main__":
    main()
