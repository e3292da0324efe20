"""Single reductions of BioModels' files, a small one and a mid-sized one."""

from pathlib import Path

from measuring import folder, measure_reduction

CASES = [
    ("BIOMD0000000033", "--observe ErkActive --time 120"),
    ("BIOMD0000000033", "--observe ErkActive --time 120 --refit"),
    ("BIOMD0000000205", "--observe species_35 --time 1e4 --time-limit 60"),
]


def reduce(model: Path, flags: str) -> str:
    """The cells of its row."""
    if (result := measure_reduction(model, *flags.split())) is None:
        return "failed" if model.exists() else "not in the folder"
    run, summary = result
    sizes = [f"{summary[key]['before']} → {summary[key]['after']}" for key in ("parameters", "odes")]
    return f"{' | '.join(sizes)} | {summary['stopped']} | {run.cpu_seconds:.1f} | {run.megabytes:.0f}"


def main() -> None:
    models = folder()
    print("| Model | Flags | Parameters | ODEs | Ended by | CPU seconds | MB |\n|---|---|---|---|---|---|---|")
    for name, flags in CASES:
        print(f"| {name} | `{flags}` | {reduce(models / f'{name}.xml', flags)} |", flush=True)


if __name__ == "__main__":
    main()
