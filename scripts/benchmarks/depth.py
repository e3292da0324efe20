"""How much phibar removes from a folder of models at 5% error, and how many results pass the audit."""

from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

from measuring import last_changing_curve, measure_reduction, models

# Whether one curve is observed rather than all, and the further flags.
ROWS = [
    (True, ""),
    (True, "--refit"),
    (True, "--fidelity curves"),
    (True, "--fidelity curves --refit"),
    (False, ""),
]


@dataclass
class Result:
    """A failure removes nothing, and does not pass."""

    parameters: float = 0
    odes: float = 0
    passes: bool = False
    is_unchanged: bool = False
    cpu_seconds: float = 0


def reduce(model: Path, flags: list[object]) -> Result:
    if (result := measure_reduction(model, "--time-limit", 60, *flags)) is None:
        return Result()
    run, summary = result
    parameters, odes = (
        1 - summary[key]["after"] / summary[key]["before"] if summary[key]["before"] else 0
        for key in ("parameters", "odes")
    )
    return Result(parameters, odes, summary["audit"]["holds"], summary["status"] == "unchanged", run.cpu_seconds)


def cells(results: list[Result]) -> str:
    shares = [
        mean(result.parameters for result in results),
        mean(result.odes for result in results),
        mean(result.passes for result in results),
        mean(result.is_unchanged for result in results),
    ]
    seconds = median(result.cpu_seconds for result in results)
    return " | ".join([*(f"{share:.0%}" for share in shares), f"{seconds:.2f} s"])


def main() -> None:
    cases = [(model, *curve) for model in models() if (curve := last_changing_curve(model))]
    print(f"{len(cases)} models simulate and change.\n")
    print("| Observed | Flags | Parameters removed | ODEs removed | Pass the audit | Unchanged | Median CPU time |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for observe_one, flags in ROWS:
        results = [
            reduce(model, ["--time", horizon, *["--observe", name] * observe_one, *flags.split()])
            for model, name, horizon in cases
        ]
        print(f"| {'One curve' if observe_one else 'All curves'} | {flags} | {cells(results)} |", flush=True)


if __name__ == "__main__":
    main()
