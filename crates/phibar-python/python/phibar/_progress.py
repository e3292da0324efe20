"""The progress bar of a search."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# A search that ends sooner shows no bar, unless one is asked for.
PATIENCE = 0.5

# The run and the number of runs, the steps, parameters and ODEs before and now, and the fitness.
Progress = tuple[int, int, int, tuple[int, int], tuple[int, int], float]


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def new_bar() -> Any:  # noqa: ANN401
    # Without ipywidgets, tqdm warns and draws with text, which does as well.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm
    return tqdm(total=1, desc="simulating the original", bar_format="{elapsed} |{bar:20}| {desc}", leave=False)


@contextmanager
def progress_bar(wanted: bool | None) -> Iterator[Callable[[Progress | None], None]]:
    """Nobody knows how far a search will get, so the bar fills with what is removed."""
    bar = new_bar() if wanted else None
    due = time.monotonic() + PATIENCE if wanted is None and is_watched() else float("inf")

    def show(progress: Progress | None) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() < due:
                return
            bar = new_bar()
        if progress:
            run, runs, steps, before, now, fitness = progress
            bar.total, bar.n = max(sum(before), 1), max(sum(before) - sum(now), 0)
            text = f"step {steps}: {now[0]} parameters, {now[1]} ODEs, fitness {fitness:.4f}"
            bar.set_description_str(text if runs == 1 else f"run {run}/{runs}, {text}", refresh=False)
        bar.refresh()

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
