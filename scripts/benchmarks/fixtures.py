"""Whole reductions of the fixtures: one run, and the best of eight."""

import sys

from measuring import ROOT, measure_reduction


def main() -> None:
    print("| Fixture | Runs | Fitness | Parameters | ODEs | CPU seconds | MB |\n|---|---|---|---|---|---|---|")
    for task in sorted(ROOT.glob("fixtures/*/task.toml")):
        for runs in (1, 8):
            if (result := measure_reduction(task.with_name("model.xml"), "--task", task, "--runs", runs)) is None:
                sys.exit(f"error: cannot reduce {task.parent}")
            run, summary = result
            changes = [
                f"{summary[key]['before']:.4g} → {summary[key]['after']:.4g}"
                for key in ("fitness", "parameters", "odes")
            ]
            cost = f"{run.cpu_seconds:.1f} | {run.megabytes:.0f}"
            print(f"| {task.parent.name} | {runs} | {' | '.join(changes)} | {cost} |", flush=True)


if __name__ == "__main__":
    main()
