"""What each heuristic of the search buys: the change in depth and time when it is switched off.

It needs a build with the feature `tuning`, which takes changes from the environment. ONLY=PREFIX in the
environment limits it to the heuristics whose names start so.
"""

import os
import re
from dataclasses import dataclass
from statistics import mean

from measuring import ROOT, last_changing_curve, measure_reduction, models

SOURCE = ROOT / "crates/phibar-reduce/src/search/heuristics.rs"
PAPER = ["negative-feedback", "feedforward-1", "feedforward-2", "adaptive-sorting", "shp1"]
SEEDS = 4
# A heuristic is measured where it acts, which its name tells. All others act on any model.
GROUPS = ("bulk", "refit", "climb")
LARGE = 80

Case = list[object]


@dataclass
class Result:
    """The mean of the shares of parameters and of ODEs removed, the fitness, and the CPU seconds."""

    depth: float
    fitness: float
    seconds: float
    parameters: int


def reduce(case: Case) -> Result:
    model, *flags = case
    if (result := measure_reduction(ROOT / str(model), "--threads", 1, *flags)) is None:
        return Result(0, 0, 0, 0)
    run, summary = result
    shares = [1 - summary[key]["after"] / (summary[key]["before"] or 1) for key in ("parameters", "odes")]
    return Result(mean(shares), summary["fitness"]["after"], run.cpu_seconds, summary["parameters"]["before"])


def reduce_all(cases: list[Case], change: str = "") -> list[Result]:
    os.environ["PHIBAR_HEURISTICS"] = change
    return [reduce(case) for case in cases]


def cases_by_group() -> dict[str, list[Case]]:
    """Only models that are reduced well within the time limit, which would otherwise set their depth."""
    curves = [(model.resolve(), last_changing_curve(model)) for model in models()]
    cases: list[Case] = [
        [model, "--observe", curve[0], "--time", curve[1], "--time-limit", 20] for model, curve in curves if curve
    ]
    quick = [(case, result) for case, result in zip(cases, reduce_all(cases), strict=True) if result.seconds < 5]
    small = [case for case, result in quick if result.parameters <= LARGE]
    return {
        "": small,
        "bulk": [case for case, result in quick if result.parameters > LARGE],
        "refit": [[*case, "--refit"] for case in small[::2]],
        "climb": [
            [f"fixtures/{name}/model.xml", "--task", ROOT / f"fixtures/{name}/task.toml", "--seed", seed]
            for name in PAPER
            for seed in range(SEEDS)
        ],
    }


def row(name: str, tuned: list[Result], without: list[Result]) -> str:
    pairs = list(zip(tuned, without, strict=True))
    depth = 100 * mean(off.depth - on.depth for on, off in pairs)
    deeper = sum(off.depth > on.depth for on, off in pairs)
    shallower = sum(off.depth < on.depth for on, off in pairs)
    fitness = mean(off.fitness - on.fitness for on, off in pairs)
    time = sum(off.seconds for off in without) / sum(on.seconds for on in tuned) - 1
    return f"| `{name}` | {len(pairs)} | {depth:+.2f} | {deeper} | {shallower} | {fitness:+.3f} | {time:+.0%} |"


def main() -> None:
    switches = re.findall(r"^ +(\w+): \w+ = [^;]*, off = ([^;]+);", SOURCE.read_text(), re.MULTILINE)
    cases, tuned = cases_by_group(), dict[str, list[Result]]()
    print("| Without | Cases | Points removed | Deeper | Shallower | Fitness | Time |\n|---|--:|--:|--:|--:|--:|--:|")
    for name, off in switches:
        group = next((group for group in GROUPS if name.startswith(group)), "")
        if not cases[group] or not name.startswith(os.environ.get("ONLY", "")):
            continue
        if group not in tuned:
            tuned[group] = reduce_all(cases[group])
        print(row(name, tuned[group], reduce_all(cases[group], f"{name}={off}")), flush=True)


if __name__ == "__main__":
    main()
