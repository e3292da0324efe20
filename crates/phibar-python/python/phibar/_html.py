"""The parts of what a notebook shows. All text from a model is escaped."""

import base64
import io
from collections.abc import Callable, Sequence
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Typesetting hundreds of equations would stall the page.
MOST_EQUATIONS = 30


def text(content: str) -> str:
    return f"<pre>{escape(content)}</pre>"


def heading(title: str, detail: str) -> str:
    # The classes keep MathJax from taking dollar signs in a name for a formula.
    return f'<p class="tex2jax_ignore mathjax_ignore"><b>{escape(title)}</b>: {escape(detail)}</p>'


def equations(latex: Sequence[str]) -> str:
    shown = "".join(rf"<div>\(\displaystyle {escape(line)}\)</div>" for line in latex[:MOST_EQUATIONS])
    left = len(latex) - MOST_EQUATIONS
    return shown + (f"<p>and {left} more, which <code>describe()</code> lists</p>" if left > 0 else "")


def table(rows: pd.DataFrame) -> str:
    with pd.option_context("display.max_colwidth", None):
        return rows.to_html(index=False, na_rep="", classes="tex2jax_ignore mathjax_ignore")


def folded(title: str, markup: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{markup}</details>"


def picture(draw: Callable[["Axes"], object], description: str) -> str:
    """It bypasses pyplot, which would show the figure a second time."""
    from matplotlib.figure import Figure

    figure, png = Figure(figsize=(6, 3.6), layout="constrained"), io.BytesIO()
    draw(figure.subplots())
    figure.savefig(png, format="png", dpi=160)
    source = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
    return f'<img src="{source}" alt="{escape(description)}" width="560">'
