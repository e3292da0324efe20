"""A PEtab problem, and its reduction."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from . import _html, _native, _plots, _tables
from ._errors import warn
from ._findings import Findings
from ._model import Model
from ._progress import progress_bar
from ._result import Result
from ._settings import Course, Stage, StrPath, documented, setting_of, task_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Problem:
    """A PEtab problem, from `phibar.read`. Its tables say what is simulated, so settings that do are refused."""

    def __init__(self, native: _native.Problem) -> None:
        self._native = native

    @cached_property
    def model(self) -> Model:
        """Its SBML model at the nominal values, under no condition and without the observables."""
        return Model(self._native.model())

    @property
    def warnings(self) -> list[str]:
        """What was assumed in reading it. `read` has raised each as a `ModelWarning`."""
        return self._native.warnings()

    @property
    def priors(self) -> list[str]:
        """The estimated parameters that have a prior. Priors are no part of the likelihood."""
        return self._native.priors()

    def with_values(self, values: Mapping[str, float]) -> "Problem":
        """A copy with these nominal values, other parameters and initial values changed."""
        return Problem(self._native.with_values(setting_of(values)))

    def describe(self) -> Findings:
        """Its model, parameters, observables and experiments, as from `phibar inspect`."""
        return Findings(*self._native.describe())

    def log_likelihood(self, *, task: StrPath | None = None, **settings: Any) -> float:
        """That of the measurements, at the nominal values or at those of `set`."""
        with task_of(self.log_likelihood, Stage.SCORING, task, settings) as native:
            return self._native.log_likelihood(native)

    def simulate(
        self, *, rtol: float | None = None, atol: float | None = None, task: StrPath | None = None, **settings: Any
    ) -> pd.DataFrame:
        """PEtab's simulation table: the measurement table, with `simulation` for `measurement`."""
        course = Course(None, None, [], [], rtol, atol)
        with task_of(self.simulate, Stage.OBSERVING, task, settings) as native:
            return _tables.from_csv(self._native.simulate(native, course), separator="\t")

    def map(self, *, task: StrPath | None = None, **settings: Any) -> pd.DataFrame:
        """The log-likelihood with every estimated parameter, alone and in pairs, times and divided by `factor`."""
        with task_of(self.map, Stage.PROBING, task, settings) as native:
            return _tables.from_csv(self._native.map(native))

    @documented(Stage.SEARCHING)
    def reduce(
        self, *, progress: bool | None = None, task: StrPath | None = None, **settings: Any
    ) -> "ProblemReduction":
        """Fits the original, then finds a smaller problem whose log-likelihood is at most `max_loss` lower."""
        with task_of(self.reduce, Stage.SEARCHING, task, settings) as native, progress_bar(progress) as listener:
            result = ProblemReduction(self._native.reduce(native, listener))
        if native.output is not None:
            result.write(native.output)
        warn(result.warnings)
        return result

    def __repr__(self) -> str:
        return "<phibar.Problem {}: {}>".format(*self.model._title())

    def _repr_html_(self) -> str:
        return self.model._repr_html_() + _html.folded("The problem", _html.text(repr(self.describe())))


class ProblemReduction(Result):
    """A verified reduced problem, with the steps that led to it."""

    _native: _native.ProblemReduction

    @cached_property
    def problem(self) -> Problem:
        """The reduced problem, whose nominal values are the fitted ones."""
        return Problem(_native.Problem.reduced(self._native))

    @cached_property
    def model(self) -> Model:
        """Its model, under no condition and without the observables."""
        return Model._of_sbml(self.sbml, "the reduced model")

    @property
    def residuals(self) -> pd.DataFrame:
        """Each measurement with what both models predict, as in residuals.csv."""
        return _tables.from_csv(self._files["residuals.csv"])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws what the fitted original and the reduced model predict against what was measured."""
        ax = _plots.axes_or_new(ax)
        _plots.fit(ax, self.residuals)
        return ax
