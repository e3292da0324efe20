#!/usr/bin/env python3
"""Runs `phibar simulate` on a copy of the SBML Test Suite, and prints the table of docs/sbml.md.

A case passes only if it does in every SBML level and version that it comes in.
"""

import argparse
import csv
import math
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

# A case belongs to the first group whose pattern one of its models has.
GROUPS = {
    "Flux balance (`fbc`)": r"/fbc/version",
    "Algebraic rules": r"<algebraicRule",
    "Fast reactions": r'fast="true"',
    "`delay()`": r"symbols/delay",
    "Submodels (`comp`)": r"/comp/version",
    "Core": r"",
}
OUTCOMES = ("passed", "refused", "wrong")
TIMEOUT_SECONDS = 120


def read_settings(case: Path) -> dict[str, str]:
    text = (case / f"{case.name}-settings.txt").read_text()
    return {key: re.sub(r"\s", "", value) for key, value in re.findall(r"^(\w+):(.*)$", text, re.MULTILINE)}


def read_rows(text: str) -> list[list[float]]:
    return [[float(cell) for cell in row] for row in csv.reader(text.splitlines()[1:]) if row]


def agree(got: list[list[float]], expected: list[list[float]], settings: dict[str, str]) -> bool:
    """The suite's own criterion: |got - expected| <= absolute + relative * |expected|."""
    absolute, relative = float(settings["absolute"]), float(settings["relative"])

    def close(a: float, b: float) -> bool:
        if math.isfinite(b):
            return abs(a - b) <= absolute + relative * abs(b)
        return a == b or (math.isnan(a) and math.isnan(b))

    same_shape = [len(row) for row in got] == [len(row) for row in expected]
    return same_shape and all(all(map(close, mine, theirs)) for mine, theirs in zip(got, expected, strict=True))


def run_model(phibar: Path, model: Path) -> tuple[str, str]:
    """One of OUTCOMES, and the reason unless the model passed."""
    case = model.parent
    settings = read_settings(case)
    flags = {
        "--time": settings["duration"] or "1",
        "--steps": settings["steps"] or "1",
        "--observe": settings["variables"],
        "--amounts": settings.get("amount"),
        "--concentrations": settings.get("concentration"),
    }
    command = [str(phibar), "simulate", str(model), *(f"{flag}={value}" for flag, value in flags.items() if value)]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        return "wrong", f"{model}: timed out"
    if run.returncode != 0:
        return "refused" if run.returncode == 1 else "wrong", run.stderr.strip()
    expected = read_rows((case / f"{case.name}-results.csv").read_text())
    return ("passed", "") if agree(read_rows(run.stdout), expected, settings) else ("wrong", f"{model}: wrong values")


def group_of(models: list[Path]) -> str:
    text = "".join(model.read_text(errors="replace") for model in models)
    return next(group for group, pattern in GROUPS.items() if re.search(pattern, text))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path, help="the folder that holds 00001, 00002, ...: cases/semantic")
    parser.add_argument("--phibar", type=Path, default=Path(__file__).parent.parent / "target/release/phibar")
    parser.add_argument("--refusals", action="store_true", help="also list the refused cases")
    options = parser.parse_args()
    cases = sorted(options.cases.glob("[0-9]" * 5))
    if not cases:
        parser.error(f"{options.cases} has no case folders such as 00001")
    if not options.phibar.is_file():
        parser.error(f"{options.phibar} does not exist; run `cargo build --release`")

    tally: Counter[tuple[str, str]] = Counter()
    for case in cases:
        models = sorted(case.glob("*-sbml-l?v?.xml"))
        results = [run_model(options.phibar, model) for model in models]
        outcome, reason = max(results, key=lambda result: OUTCOMES.index(result[0]))
        tally[group_of(models), outcome] += 1
        if outcome == "wrong" or (reason and options.refusals):
            print(reason, file=sys.stderr)

    print("| Group | Cases | Passed | Refused | Wrong |\n|---|--:|--:|--:|--:|")
    for group in reversed(GROUPS):
        counts = [tally[group, outcome] for outcome in OUTCOMES]
        print("|", " | ".join(map(str, [group, sum(counts), *counts])), "|")
    return int(any(tally[group, "wrong"] for group in GROUPS))


if __name__ == "__main__":
    sys.exit(main())
