"""Whole reductions of the fixtures: one run, and the best of eight."""

import json
import sys
import tempfile
from pathlib import Path

from measuring import ROOT, measure


def main() -> None:
    print("| Fixture | Runs | Fitness | Parameters | ODEs | Seconds | MB |\n|---|---|---|---|---|---|---|")
    for task in sorted(ROOT.glob("fixtures/*/task.toml")):
        for runs in (1, 8):
            with tempfile.TemporaryDirectory() as out:
                run = measure("reduce", task.with_name("model.xml"), "--task", task, "--runs", runs, "-o", out)
                if run is None:
                    sys.exit(f"error: cannot reduce {task.parent}")
                summary = json.loads(Path(out, "summary.json").read_text())
            changes = [
                f"{summary[key]['before']:.4g} → {summary[key]['after']:.4g}"
                for key in ("fitness", "parameters", "odes")
            ]
            print(
                f"| {task.parent.name} | {runs} | {' | '.join(changes)} | {run.seconds:.1f} | {run.megabytes:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
