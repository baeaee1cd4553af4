"""The look that all figures share, and saving them."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ..._errors import UsageError, require_positive
from ..._files._outputs import whole_file
from ..._files._ply_writing import SIGNATURE
from ..._info import Info
from ..._types import StrPath

COLUMN, PAGE = 3.5, 7.2  # a journal's widths, in inches
SMALL, NORMAL = 7, 8.5
INK, GRAY, LIGHT = "#222222", "#6b6b6b", "#b9c2c9"
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # Okabe and Ito
INFERRED = "#f08c00"  # wood that no points show
MOST_VECTORS = 5000  # more marks than this are embedded as an image, so that an SVG or PDF still opens

_SYMBOLS = {"A": "A", "alpha": r"\alpha", "M": "M", "mu": r"\mu"}
_METADATA: dict[str, dict[str, str | None]] = {  # signed as ours, and without dates
    ".png": {"Software": SIGNATURE},
    ".svg": {"Creator": SIGNATURE, "Date": None},
    ".pdf": {"Creator": SIGNATURE, "CreationDate": None},
}


def save(figure: Figure, path: StrPath, *, dpi: float = 300) -> Path:
    """Write a figure as PNG, SVG or PDF, by the suffix. The same figure always gives the same bytes.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> path = qi.figures.save(qi.figures.tree(tree), "crooked.pdf")
    """
    target = Path(path)
    suffix = target.suffix.lower()
    if suffix not in _METADATA:
        raise UsageError(f"{target}: the name of a figure must end in .png, .svg or .pdf.")
    require_positive("dpi", dpi)
    # Journals refuse the Type 3 fonts that Matplotlib embeds by default.
    with whole_file(target) as partial, rc_context({"svg.hashsalt": "qsm-imbalance", "pdf.fonttype": 42}):
        figure.savefig(partial, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
    return target


def save_pages(pages: Iterable[Figure], path: Path) -> None:
    from matplotlib.backends.backend_pdf import PdfPages

    with (
        whole_file(path) as partial,
        rc_context({"pdf.fonttype": 42}),
        PdfPages(partial, metadata=_METADATA[".pdf"]) as document,
    ):
        for page in pages:
            document.savefig(page, dpi=300)


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), dpi=150, layout="constrained")


def add_tree_title(figure: Figure, info: Info) -> None:
    treatment = f"\nharmonized at {info.harmonize_scale:g}" if info.harmonize_scale else ""
    doubt = f" ({grade} scan)" if (grade := info.measures.get("scan_grade")) else ""
    name = as_label(info.tree_id, round(11.5 * figure.get_figwidth()) - len(doubt)) + doubt
    figure.suptitle(name + treatment, fontsize=NORMAL + 1, fontweight="bold", color=INK)


def style_axes(axes: Axes, xlabel: str = "", ylabel: str = "") -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_linewidth(0.6)
    axes.tick_params(labelsize=SMALL, width=0.6, length=2.5)
    axes.set_xlabel(xlabel, fontsize=NORMAL)
    axes.set_ylabel(ylabel, fontsize=NORMAL)


def add_color_bar(figure: Figure, colors: Any, label: str, **placement: Any) -> None:
    bar = figure.colorbar(colors, **placement)
    bar.set_label(label, fontsize=NORMAL)
    bar.ax.tick_params(labelsize=SMALL, width=0.6, length=2.5)
    bar.ax.spines[:].set_linewidth(0.4)


def as_label(text: object, longest: int = 48) -> str:
    """A user's text, shortened in the middle if need be, and never taken for a formula."""
    name = " ".join(str(text).split())
    if len(name) > longest:
        name = f"{name[: longest // 2]}…{name[1 - longest // 2 :]}"
    return name.replace("$", r"\$")


def group_names(values: Iterable[Any]) -> NDArray[np.str_]:
    """Trees without a value form a group of their own."""
    import pandas as pd

    return np.array(["(none)" if pd.isna(value) else str(value) for value in values])


def symbol(column: str) -> str:
    """A statistic, index or root value as the paper writes it; any other column by its name."""
    statistic, _, weighting = column.removeprefix("root_").partition("_")
    if statistic not in _SYMBOLS or weighting not in ("", "w", "l"):
        return as_label(column)
    below = r"\mathrm{root}" if column.startswith("root_") else weighting
    return f"${_SYMBOLS[statistic]}_{{{below}}}$" if below else f"${_SYMBOLS[statistic]}$"


def quantity(column: str) -> str:
    """The symbol, with its unit if it is an angle."""
    return with_unit(symbol(column), "rad" if {"A", "alpha"} & set(column.split("_")) else "")


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label
