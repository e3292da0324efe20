"""The Python package: a loaded model's time course beside libRoadRunner's, and a reduction beside the command's."""

import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

import roadrunner  # type: ignore[import-not-found,import-untyped,unused-ignore]
from measuring import last_changing_curve, measure_reduction, models

import phibar

# libRoadRunner's default, and phibar's.
TOLERANCES = (1e-6, 1e-9)
STEPS = 1000
REPEATS = 5
# A reduction that meets this limit says nothing about speed.
SECONDS = 5


def least_cpu_seconds(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def speedup(model: phibar.Model, path: Path, horizon: float, rtol: float) -> float:
    """Each reports its default curves."""
    runner = roadrunner.RoadRunner(str(path))
    runner.integrator.relative_tolerance = rtol

    def peer() -> None:
        runner.reset()
        runner.simulate(0, horizon, STEPS + 1)

    return least_cpu_seconds(peer) / least_cpu_seconds(lambda: model.simulate(time=horizon, steps=STEPS, rtol=rtol))


def slowdown(path: Path, name: str, horizon: float) -> float | None:
    """In CPU time, from reading the model to writing the folder."""
    command = measure_reduction(path, "--observe", name, "--time", horizon, "--time-limit", SECONDS)
    if command is None or command[1]["stopped"] == "time-limit":
        return None
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        phibar.read(path).reduce(observe=name, time=horizon, output=folder, progress=False)
        return (time.process_time() - start) / command[0].cpu_seconds


def main() -> None:
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    warnings.simplefilter("ignore", phibar.ModelWarning)
    ratios: dict[str, list[float]] = {}
    for path in models():
        if (curve := last_changing_curve(path)) is None:
            continue
        model = phibar.read_model(path)
        try:
            found = {f"speed at rtol {rtol:g}": speedup(model, path, curve[1], rtol) for rtol in TOLERANCES}
        except (RuntimeError, phibar.Error) as failure:
            print(f"{path.name}: left out, since {type(failure).__name__}: {failure}", flush=True)
            continue
        if (ratio := slowdown(path, *curve)) is not None:
            found["time to reduce"] = ratio
        print(f"{path.name}:", ", ".join(f"{what} {ratio:.2f}×" for what, ratio in found.items()), flush=True)
        for what, ratio in found.items():
            ratios.setdefault(what, []).append(ratio)
    for what, column in ratios.items():
        print(f"Geometric mean of {len(column)} models: {what} {geometric_mean(column):.2f}×")


if __name__ == "__main__":
    main()
