"""One model under ever more conditions: what that costs, and how often a candidate is compiled."""

import re
import subprocess
import tempfile

from measuring import PHIBAR, ROOT, measure_reduction

MODEL = ROOT / "fixtures/egf-signalling/model.xml"


def flags(conditions: int) -> list[str]:
    """The model as it is counts as one."""
    doses = [f"{1.01 * 100 ** (index / conditions):.4g}" for index in range(1, conditions)]
    return ["--observe", "pERK", "--time", "60", *(["--vary", f"EGF={','.join(doses)}"] if doses else [])]


def compilations(conditions: int) -> tuple[int, int]:
    """The candidates of a search and their compilations, from its log."""
    with tempfile.TemporaryDirectory() as out:
        command = [PHIBAR, "reduce", str(MODEL), *flags(conditions), "-o", out, "-v"]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    candidates, compiled = re.findall(r"(\d+) candidates took (\d+) compilations", log)[-1]
    return int(candidates), int(compiled)


def main() -> None:
    print("| Conditions | Candidates | Compilations for each | CPU seconds |\n|--:|--:|--:|--:|")
    for conditions in (1, 10, 100):
        candidates, compiled = compilations(conditions)
        result = measure_reduction(MODEL, *flags(conditions))
        seconds = f"{result[0].cpu_seconds:.2f}" if result else "failed"
        print(f"| {conditions} | {candidates} | {compiled / candidates:.2f} | {seconds} |", flush=True)


if __name__ == "__main__":
    main()
