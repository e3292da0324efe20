"""Paths, and the command that the module is compared with."""

import io
import os
import subprocess
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
DECAY = ROOT / "tests/models/decay.xml"
EGF = FIXTURES / "egf-signalling/model.xml"
DRUG = FIXTURES / "oral-drug"
PROBLEM = FIXTURES / "petab/v1/problem.yaml"
PROGRAM = os.environ.get("PHIBAR", "phibar")


def command(*arguments: object) -> str:
    return subprocess.run([PROGRAM, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def refusal(*arguments: object) -> str:
    run = subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, text=True)
    assert run.returncode == 1
    return run.stderr


def table(text: str, separator: str = ",") -> pd.DataFrame:
    return pd.read_csv(io.StringIO(text), sep=separator)


def files(folder: Path) -> dict[str, bytes]:
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
