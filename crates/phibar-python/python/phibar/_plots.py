"""Figures. matplotlib is slow to load, so it is imported when one is drawn."""

from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A longer legend would hide the curves.
MOST_LABELS = 12


def axes_or_new(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots()[1]


def label(text: object) -> str:
    """matplotlib takes text between dollar signs for a formula."""
    return str(text).replace("$", r"\$")


def legend(ax: "Axes", title: str) -> None:
    # Given outright, since matplotlib would skip an id that starts with an underscore.
    lines = [line for line in ax.get_lines() if line.get_gid() == "named"]
    shown = lines[:MOST_LABELS]
    if len(lines) > len(shown):
        title += f"\nthe first {len(shown)} of {len(lines)}"
    ax.legend(shown, [str(line.get_label()) for line in shown], title=title, fontsize="small", title_fontsize="small")


def curves(ax: "Axes", original: pd.DataFrame, reduced: pd.DataFrame | None, logarithmic: bool) -> None:
    for index in range(1, original.shape[1]):
        name = label(original.columns[index])
        (line,) = ax.plot(original.iloc[:, 0], original.iloc[:, index], label=name, gid="named", lw=3, alpha=0.45)
        if reduced is not None:
            ax.plot(reduced.iloc[:, 0], reduced.iloc[:, index], "--", color=line.get_color(), label=f"{name}, reduced")
    ax.set_xlabel(label(original.columns[0]))
    ax.set_xscale("log" if logarithmic else "linear")
    legend(ax, "solid: original" if reduced is None else "solid: original, dashed: reduced")


def front(ax: "Axes", rows: pd.DataFrame) -> None:
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    for column, name in (("parameters", "parameters"), ("odes", "ODEs")):
        ax.step(rows["error"], rows[column], "o-", where="post", label=name)
    # An exact reduction has an error of 0, which no logarithmic axis shows.
    ax.set_xscale("symlog", linthresh=1e-3)
    ax.set_xlim(left=0)
    ax.set_ylim(bottom=0)
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=1))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="error", ylabel="size")
    ax.legend()


def fit(ax: "Axes", residuals: pd.DataFrame) -> None:
    for name, rows in residuals.groupby("observable", sort=False):
        (dots,) = ax.plot(rows["measurement"], rows["reduced"], ".", label=label(name), gid="named")
        ax.plot(rows["measurement"], rows["original"], "o", color=dots.get_color(), fillstyle="none", alpha=0.45)
    least = float(residuals["measurement"].min())
    ax.axline((least, least), slope=1, color="grey", linewidth=0.8)
    ax.set(xlabel="measured", ylabel="predicted")
    legend(ax, "rings: original, dots: reduced")
