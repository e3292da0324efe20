"""Single reductions of very large models: generated chains, and those of FOLDER that are there."""

import sys
import tempfile
from pathlib import Path

from measuring import folder, measure_reduction

PUBLISHED = [
    ("egfr_net.xml", "--observe Sos_act --time 100"),
    ("BIOMD0000000496.xml", "--observe s_0963 --time 3e6 --time-limit 55"),
    ("BIOMD0000000496.xml", "--observe s_0963 --time 3e6 --time-limit 55 --fidelity curves"),
]


def chain(length: int) -> str:
    """Each species turns into the next. One step in ten is slow."""
    species = "".join(
        f'<species id="S{index}" compartment="cell" initialConcentration="{int(index == 0)}" '
        'hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>'
        for index in range(length)
    )
    rates = [1e4 * (1 + index % 7 / 10) if index % 10 else 1 + index % 3 / 3 for index in range(length - 1)]
    parameters = "".join(f'<parameter id="k{index}" value="{k}" constant="true"/>' for index, k in enumerate(rates))

    def side(name: str, index: int) -> str:
        reference = f'<speciesReference species="S{index}" stoichiometry="1" constant="true"/>'
        return f"<listOf{name}>{reference}</listOf{name}>"

    reactions = "".join(
        f'<reaction id="r{index}" reversible="false">{side("Reactants", index)}{side("Products", index + 1)}'
        '<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">'
        f"<apply><times/><ci>k{index}</ci><ci>S{index}</ci></apply></math></kineticLaw></reaction>"
        for index in range(length - 1)
    )
    return (
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model id="chain">'
        '<listOfCompartments><compartment id="cell" size="1" constant="true"/></listOfCompartments>'
        f"<listOfSpecies>{species}</listOfSpecies><listOfParameters>{parameters}</listOfParameters>"
        f"<listOfReactions>{reactions}</listOfReactions></model></sbml>"
    )


def report(model: Path, flags: str) -> None:
    cells = "failed"
    if result := measure_reduction(model, *flags.split()):
        run, summary = result
        sizes = " | ".join(f"{summary[key]['before']:,} → {summary[key]['after']:,}" for key in ("parameters", "odes"))
        audit = "passed" if summary["audit"]["holds"] else "not passed"
        cells = f"{sizes} | {summary['stopped']} | {audit} | {run.cpu_seconds:.1f} s | {run.megabytes:.0f} MB"
    print(f"| {model.stem} | `{flags}` | {cells} |", flush=True)


def main() -> None:
    print("| Model | Flags | Parameters | ODEs | Ended by | Audit | CPU time | Peak memory |")
    print("|---|---|--:|--:|---|---|--:|--:|")
    for name, flags in PUBLISHED if sys.argv[1:] else []:
        if (folder() / name).exists():
            report(folder() / name, flags)
    with tempfile.TemporaryDirectory() as scratch:
        for length in (1_000, 10_000):
            model = Path(scratch, f"chain-{length}.xml")
            model.write_text(chain(length))
            report(model, f"--observe S{length - 1} --time {length * 0.11:g}")


if __name__ == "__main__":
    main()
