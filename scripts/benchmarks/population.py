"""Reductions for populations: drawn ones on a folder of models, and ever longer tables on a fixture."""

import math
import random
import tempfile
from pathlib import Path
from statistics import mean, median

from measuring import ROOT, last_changing_curve, measure_reduction, models

DRAWN = ["--tolerance", 0.1, "--spread", 0.3, "--share", 0.9, "--time-limit", 60]
MODEL = ROOT / "fixtures/egf-signalling/model.xml"


def drawn() -> None:
    cases = [(model, *curve) for model in models() if (curve := last_changing_curve(model))]
    results = [measure_reduction(model, "--observe", name, "--time", end, *DRAWN) for model, name, end in cases]
    done = [result for result in results if result is not None]
    parameters, odes = (
        sum(1 - summary[key]["after"] / summary[key]["before"] for _, summary in done if summary[key]["before"])
        / len(cases)
        for key in ("parameters", "odes")
    )
    share = mean(summary["population"]["share"] or 0 for _, summary in done)
    seconds = median(run.cpu_seconds for run, _ in done)
    print("| Models | With a result | Parameters removed | ODEs removed | Mean share | Median CPU time |")
    print("|--:|--:|--:|--:|--:|--:|")
    print(f"| {len(cases)} | {len(done)} | {parameters:.0%} | {odes:.0%} | {share:.0%} | {seconds:.2f} s |\n")


def listed() -> None:
    print("| Individuals | Share | CPU time | Peak memory |\n|--:|--:|--:|--:|")
    for count in (1_000, 10_000):
        draw = random.Random(1).gauss
        rows = (f"{20 * math.exp(draw(0, 1))},{600 * math.exp(draw(0, 0.3))}\n" for _ in range(count))
        with tempfile.TemporaryDirectory() as folder:
            table = Path(folder, "cells.csv")
            table.write_text("EGF,ERK\n" + "".join(rows))
            result = measure_reduction(MODEL, "--observe", "pERK", "--time", 30, "--population", table)
        if result is None:
            print(f"| {count:,} | failed |")
            continue
        run, summary = result
        share = summary["population"]["share"]
        print(f"| {count:,} | {share:.1%} | {run.cpu_seconds:.1f} s | {run.megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    drawn()
    listed()
