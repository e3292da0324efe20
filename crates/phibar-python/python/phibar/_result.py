"""What the reductions of a model and of a problem have in common."""

import json
from abc import ABC, abstractmethod
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _converters, _html, _native, _tables
from ._errors import Error, warn
from ._settings import StrPath

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ARCHIVE = "reduced.omex"


class Result(ABC):
    def __init__(self, native: _native.Reduction | _native.ProblemReduction) -> None:
        self._native = native

    @property
    def sbml(self) -> str:
        """The text of reduced.xml."""
        return self._native.sbml()

    @property
    def steps(self) -> pd.DataFrame:
        """A row for each step, as in steps.csv."""
        return _tables.from_csv(self._files["steps.csv"])

    @property
    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        summary: dict[str, Any] = json.loads(self._files["summary.json"])
        return summary

    @property
    def report(self) -> str:
        """The text of report.html."""
        return self._files["report.html"].decode()

    @property
    def warnings(self) -> list[str]:
        """What to know before relying on the result. `reduce` has raised each as a `ModelWarning`."""
        return self._native.warnings()

    def write(self, folder: StrPath) -> None:
        """Writes the files of `phibar reduce`. They replace an earlier result, and other files move aside."""
        if notice := self._native.write(folder):
            warn([notice])

    def save(self, path: StrPath) -> None:
        """Writes the reduced model in the format of the extension: .xml, .omex, .cps or .ant.

        The .omex and the .cps have the time course and its plot set up. The reduction of a problem has
        no single time course, so it has no .omex, and its .cps holds only the model.
        """
        path = Path(path)
        _native.write_file(path, self._converted(path))

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes": ...

    def __repr__(self) -> str:
        return self._native.text().rstrip()

    def _repr_html_(self) -> str:
        equations = _native.Model.from_sbml(self.sbml, "the reduced model").equations()
        steps = _html.table(self.steps[["step", "move", "parameters", "odes", "description"]])
        picture = _html.picture(self.plot, "The original and the reduced model")
        return _html.text(repr(self)) + _html.equations(equations) + picture + _html.folded("The steps", steps)

    @cached_property
    def _files(self) -> dict[str, bytes]:
        return dict(self._native.files())

    def _table(self, name: str) -> pd.DataFrame | None:
        return _tables.from_csv(self._files[name]) if name in self._files else None

    def _converted(self, path: Path) -> bytes:
        match path.suffix.lower():
            case ".xml" | ".sbml":
                return self.sbml.encode()
            case ".ant" | ".antimony":
                return _converters.to_antimony(self.sbml, path).encode()
            case ".cps" if ARCHIVE in self._files:
                return _converters.to_copasi(self._files[ARCHIVE], ".omex", path)
            case ".cps":
                return _converters.to_copasi(self.sbml.encode(), ".xml", path)
            case ".omex" if ARCHIVE in self._files:
                return self._files[ARCHIVE]
            case ".omex":
                raise Error(f"{path}: a reduced problem has no archive; `write` gives its PEtab files")
        raise Error(f"{path}: the extension names no format; use .xml, .omex, .cps or .ant, or `write` for a folder")
