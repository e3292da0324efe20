"""phibar beside libRoadRunner, on one thread: probes of the fitness map, and loading plus simulating."""

import csv
import json
import random
import time
from pathlib import Path
from statistics import geometric_mean

import libsbml  # type: ignore[import-not-found,import-untyped,unused-ignore]
import roadrunner  # type: ignore[import-not-found,import-untyped,unused-ignore]
from measuring import last_changing_curve, measure, models

# Smaller maps are mostly start-up, and larger ones take minutes.
PARAMETERS = range(15, 101)
PEER_PROBES = 50


def peer_load_and_simulate(model: Path, horizon: float) -> float:
    start = time.process_time()
    runner = roadrunner.RoadRunner(str(model))
    runner.integrator.relative_tolerance = 1e-9
    runner.simulate(0, horizon, 101)
    return time.process_time() - start


def peer_probe(model: Path, horizon: float, probes: list[dict[str, str]]) -> float | None:
    """CPU seconds for one probe at phibar's relative tolerance, with a tenth of its output times."""
    document = libsbml.readSBMLFromFile(str(model))
    promotion = libsbml.ConversionProperties()
    promotion.addOption("promoteLocalParameters", True)
    document.convert(promotion)
    runner = roadrunner.RoadRunner(libsbml.writeSBMLToString(document))
    known = set(runner.model.getGlobalParameterIds())
    changes = [
        {
            probe[which].replace(".", "_"): float(probe[f"{which}_factor"])
            for which in ("first", "second")
            if probe[which]
        }
        for probe in probes
    ]
    changes = [change for change in changes if change.keys() <= known]
    seconds = []
    for change in random.Random(1).sample(changes, min(len(changes), PEER_PROBES)):
        start = time.process_time()
        runner.resetAll()
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-4, 1e-9
        for name, factor in change.items():
            runner[name] *= factor
        try:
            runner.simulate(0, horizon, 101, ["time"])
        except RuntimeError:
            continue
        seconds.append(time.process_time() - start)
    return sum(seconds) / len(seconds) if seconds else None


def speedups(model: Path) -> tuple[float, float] | None:
    """`None` for a model of another size, or one that either program cannot run."""
    described = measure("inspect", model, "--json")
    if described is None or json.loads(described.output)["size"]["parameters"] not in PARAMETERS:
        return None
    if (curve := last_changing_curve(model)) is None:
        return None
    name, horizon = curve
    mapped = measure("map", model, "--observe", name, "--time", horizon, "--threads", 1)
    simulated = measure("simulate", model, "--time", horizon, "--steps", 100)
    if mapped is None or simulated is None:
        return None
    probes = list(csv.DictReader(mapped.output.splitlines()))
    try:
        loading, probing = peer_load_and_simulate(model, horizon), peer_probe(model, horizon, probes)
    except RuntimeError:
        return None
    return None if probing is None else (probing * len(probes) / mapped.cpu_seconds, loading / simulated.cpu_seconds)


def main() -> None:
    roadrunner.Logger.setLevel(roadrunner.Logger.LOG_FATAL)
    results = []
    for model in models():
        if result := speedups(model):
            results.append(result)
            print(f"{model.name}: probes {result[0]:.1f}×, load and simulate {result[1]:.1f}×", flush=True)
    if results:
        probes, loading = (geometric_mean(column) for column in zip(*results, strict=True))
        print(f"Geometric mean of {len(results)} models: probes {probes:.1f}×, load and simulate {loading:.1f}×")


if __name__ == "__main__":
    main()
