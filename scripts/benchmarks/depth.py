"""The mean share of parameters and ODEs that phibar removes from a folder of models, at 5% error."""

from pathlib import Path
from statistics import mean, median

from measuring import last_changing_curve, measure_reduction, models


def reduce(model: Path, flags: list[object]) -> tuple[float, float, float]:
    """The shares removed, and the seconds taken. A failure removes nothing."""
    if (result := measure_reduction(model, "--time-limit", 60, *flags)) is None:
        return 0, 0, 0
    run, summary = result
    parameters, odes = (
        1 - summary[key]["after"] / summary[key]["before"] if summary[key]["before"] else 0
        for key in ("parameters", "odes")
    )
    return parameters, odes, run.seconds


def main() -> None:
    cases = [(model, *curve) for model in models() if (curve := last_changing_curve(model))]
    print(f"{len(cases)} models simulate and change.\n")
    print("| Observed | Refit | Parameters removed | ODEs removed | Median seconds |\n|---|---|---|---|---|")
    for refit in (False, True):
        for observe_one in (True, False):
            results = [
                reduce(model, ["--time", horizon, *["--observe", name] * observe_one, *["--refit"] * refit])
                for model, name, horizon in cases
            ]
            parameters, odes, seconds = zip(*results, strict=True)
            settings = f"{'one curve' if observe_one else 'all curves'} | {'yes' if refit else 'no'}"
            print(f"| {settings} | {mean(parameters):.0%} | {mean(odes):.0%} | {median(seconds):.2f} |", flush=True)


if __name__ == "__main__":
    main()
