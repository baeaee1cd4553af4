"""Commands that inspect and write models."""

import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import click
import numpy as np

from .._errors import QsmWarning, counted, require_positive
from .._options import values_of
from .._remarks import parted
from .._types import Row
from ..core import _operations
from ..tree import Tree
from ..writers._mesh import write_mesh
from ..writers._scene import ColorOptions
from ..writers._table import Table, dump_json
from ..writers.models import WRITERS, save_model, writer_for
from ._batch import PLACEHOLDER, AsJson, Batch, Choosing, Paths, Reading, per_tree, write_each
from ._flags import Flag
from ._terminal import printable, say

_OUTPUT_HELP = (
    "A node table (.csv), TreeQSM (.mat), phylo3D (.rds), .swc, skeleton .ply or .obj, or Newick (.nwk). "
    f"For several trees give a folder/, or put {PLACEHOLDER} in the name."
)
ModelPath = Annotated[str, Flag("--output", "-o", metavar="OUT", help=_OUTPUT_HELP)]
ModelFormat = Annotated[
    str | None, Flag("--to", metavar="FORMAT", help="The format to write. By default the suffix decides.")
]


def check(paths: Paths, reading: Reading, as_json: AsJson = False) -> int:
    """Say what each file is and what is wrong with it, without scoring."""
    batch = Batch(paths, reading)
    rows = list(batch.each(_findings))
    rows += [{name: row[name] for name in ("tree_id", "source", "error")} for row in batch.failures]
    position = {file.shown: at for at, file in enumerate(batch.files)}
    rows.sort(key=lambda row: position[row["source"]])
    if as_json:
        dump_json(Table(rows), sys.stdout)
    else:
        for line in (line for row in rows for line in _described(row)):
            click.echo(printable(line))
    for reason in batch.skipped.values():
        say("Skipped", reason)
    return batch.status


def _findings(tree: Tree) -> Row:
    info, wood = tree.info, (tree.parent >= 0) & ~tree.link
    return (
        {name: getattr(info, name) for name in ("tree_id", "source", "format", "route", "weighting")}
        | {"wood_edges": int(wood.sum()), "link_edges": int(tree.link.sum())}
        | {f"extent_{axis}": size for axis, size in zip("xyz", np.ptp(tree.xyz, axis=0), strict=True)}
        | info.remarks
    )


def _described(row: Row) -> Iterator[str]:
    if row["error"]:
        yield from (f"{row['tree_id']}: cannot be used", f"  error: {row['error']}")
        return
    extent = " x ".join(f"{row[f'extent_{axis}']:,.2f}" for axis in "xyz")
    yield f"{row['tree_id']}: {row['format']}, read as {row['route']}, from {row['source']}"
    parts = f"{counted(row['wood_edges'], 'edge')} and {counted(row['link_edges'], 'link')}"
    yield f"  {parts}, {extent}, weighted by {row['weighting']}"
    yield from (f"  warning: {warning}" for warning in parted(row["warnings"]))
    yield from (f"  note: {note}" for note in parted(row["notes"]))
    yield from (f"  repaired: {repair}" for repair in row["repairs"].split("; ") if repair)
    if not (row["repairs"] or row["warnings"]):
        yield "  nothing is wrong"


def convert(
    paths: Paths,
    output: ModelPath,
    reading: Choosing,
    to: ModelFormat = None,
    subtree: Annotated[
        int | None, Flag(metavar="NODE", min=0, help="Keep only what lies beyond this node.")
    ] = None,
    topology: Annotated[bool, Flag("--topology", help="Keep only the root, forks and tips.")] = False,
    subdivide: Annotated[float | None, Flag(metavar="LENGTH", help="Split edges longer than this.")] = None,
) -> int:
    """Save trees in another format. What that format cannot hold is named."""
    if subdivide is not None:
        require_positive("section length", subdivide)

    def changed(tree: Tree) -> Tree:
        tree = tree if subtree is None else _operations.subtree(tree, subtree)
        tree = _operations.topology(tree) if topology else tree
        return tree if subdivide is None else _operations.subdivide(tree, subdivide)

    return _save_each(paths, reading, output, to, changed)


def skeletonize(paths: Paths, output: ModelPath, reading: Choosing, to: ModelFormat = None) -> int:
    """Model the wood in laser scans, and save the trees. The other commands take scans directly too."""

    def fit(tree: Tree) -> str:
        info = tree.info
        words = f"it was read as {info.route}, not as a scan"
        if info.fit_mean_distance is not None and info.fit_explained is not None:
            words = f"mean distance {1000 * info.fit_mean_distance:.1f} mm"
            words += f", {info.fit_explained:.0%} of the points explained"
        return f"{info.tree_id}: {len(tree) - 1:,} edges, {words}"

    return _save_each(paths, reading, output, to, lambda tree: tree, fit)


def balance(
    paths: Paths,
    output: Annotated[
        str,
        Flag(
            "--output",
            "-o",
            metavar="OUT",
            help="A mesh (.bin, .ply, .obj, .glb) of the tree beside its balanced version, or that "
            f"version alone as a model (.csv, .rds, .mat, .swc, .nwk). "
            f"For several trees put {PLACEHOLDER} in the name.",
        ),
    ],
    reading: Choosing,
    colors: ColorOptions,
    to: ModelFormat = None,
) -> int:
    """Turn each subtree until its centroid lies straight ahead: the same wood, perfectly balanced."""
    from ..core._balance import balance

    if to is not None or Path(output).suffix.lower() not in (".bin", ".ply", ".obj", ".glb"):
        return _save_each(paths, reading, output, to, balance)
    with Batch(paths, reading) as batch:
        write_each(
            batch, output, lambda tree, path: write_mesh(tree, path, balanced=True, **values_of(colors))
        )
    return batch.status


def _save_each(
    paths: list[str],
    reading: Choosing,
    output: str,
    to: str | None,
    change: Callable[[Tree], Tree],
    describe: Callable[[Tree], str] | None = None,
) -> int:
    output = per_tree(output, WRITERS[to or "node_csv"].suffix)
    writer = writer_for(output, to)

    def save(tree: Tree, path: Path) -> str | None:
        for loss in save_model(change(tree), path, writer.name):
            warnings.warn(f"As {writer.name}: {loss}", QsmWarning, stacklevel=1)
        return describe(tree) if describe else None

    with Batch(paths, reading) as batch:
        write_each(batch, output, save)
    return batch.status
