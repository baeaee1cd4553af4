"""Commands that show where the imbalance sits."""

import itertools
import os
import shlex
import subprocess
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import click
from click.core import ParameterSource

from .._errors import UsageError, counted
from .._files._corrections import corrections_text
from .._files._outputs import refuse_inputs
from .._options import values_of
from .._version import __version__
from ..analysis._scores import pooling_warning
from ..inputs._fitting import scan_beside, with_radii_from_scan
from ..pipeline._cache import kept_tree
from ..pipeline._step import Call
from ..pipeline.steps._pictures import ReportOptions
from ..pipeline.steps._trees import SCORE
from ..writers._figure import FigureOptions, scores_figure, sheet_figure, tree_figure
from ..writers._mesh import MeshOptions, write_mesh
from ..writers._paint import PaintOptions, paint_scan
from ..writers._paint_labels import scan_writer
from ..writers._scene import ColorOptions
from ._batch import PLACEHOLDER, Batch, Choosing, Joining, Paths, Reading, per_tree, write_each
from ._flags import Argument, Flag
from ._score import Scoring
from ._tables import scores_from
from ._terminal import say

_EACH = f"For a file for each tree give a folder/, or put {PLACEHOLDER} in the name."


def _output(help: str) -> Flag:
    return Flag("--output", "-o", metavar="OUT", help=help)


def _require_suffix(output: str | Path, *suffixes: str) -> None:
    if Path(output).suffix.lower() not in suffixes:
        raise UsageError(f"{output}: this output's name must end in {' or '.join(suffixes)}.")


def mesh(
    paths: Paths,
    output: Annotated[
        str, _output(f"A .bin for CloudCompare, or a .ply, .obj or .glb, of all trees. {_EACH}")
    ],
    reading: Choosing,
    options: MeshOptions,
) -> int:
    """Write a colored mesh for CloudCompare, in the input's coordinates."""
    output = per_tree(output, ".ply")
    _require_suffix(output, ".bin", ".ply", ".obj", ".glb")
    with Batch(paths, reading) as batch:
        if PLACEHOLDER in output:
            write_each(batch, output, lambda tree, path: write_mesh(tree, path, **values_of(options)))
            return batch.status
        path, trees = batch.output(Path(output)), batch.trees()
        if first := list(itertools.islice(trees, 2)):
            files = write_mesh(
                itertools.chain(first, trees) if first[1:] else first[0], path, **values_of(options)
            )
            several = " (several trees in one mesh; --tree chooses one)" if first[1:] else ""
            say("Wrote", ", ".join(map(str, files)) + several)
    return batch.status


def report(
    paths: Paths,
    reading: Reading,
    options: ReportOptions,
    scoring: Scoring,
    joining: Joining,
    output: Annotated[Path, _output("The page to write.")] = Path("report.html"),
) -> int:
    """Write one HTML page with the scores and the trees in 3D. It works offline."""
    from ..writers.report import write_report

    _require_suffix(output, ".html", ".htm")
    with Batch(paths, reading, joining) as batch:
        path = batch.output(output)
        outcomes = list(batch.outcomes(Call(replace(SCORE, keeps_trees=True), scoring), writes=True))
        rows = [outcome.row for outcome in outcomes]
        batch.join(rows)
        rows = scoring.kept(rows, batch)
        trees = (kept_tree(outcome.staged(name)) for outcome in outcomes for name in outcome.files)
        chosen = values_of(replace(reading, workers=None)) | values_of(scoring) | values_of(joining)
        record = {"command": "report", "inputs": paths, "options": chosen, "version": __version__}
        if reading.corrections:
            record["corrections"] = corrections_text(reading.corrections)
        batch.warn(pooling_warning(rows))
        if any(not row["error"] for row in rows):
            write_report(
                path,
                batch.joined.added_to(rows, typed=True),
                trees,
                title=options.title,
                record=record,
                warnings=batch.remarks,
                corrections=reading.corrections,
                command=_with_corrections(paths),
            )
            say("Wrote", str(path))
    return batch.status


def _with_corrections(paths: list[str]) -> str:
    """The running command as it could be typed again, with the file that the page saves."""
    context, words = click.get_current_context(), ["qsm-imbalance", "report", *paths]
    for flag in context.command.params:
        is_typed = context.get_parameter_source(flag.name or "") is ParameterSource.COMMANDLINE
        if isinstance(flag, click.Option) and is_typed and flag.name != "corrections":
            value = context.params[flag.name or ""]
            if flag.is_flag:
                words.append((flag.opts if value else flag.secondary_opts)[0])
            else:
                for each in value if flag.multiple else [value]:
                    words += [flag.opts[0], str(each)]
    words += ["--corrections", "corrections.csv"]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def figure(
    paths: Paths,
    output: Annotated[str, _output(f"A .png, .svg or .pdf. {_EACH}")],
    reading: Choosing,
    options: FigureOptions,
    scoring: Scoring,
    joining: Joining,
) -> int:
    """Draw a tree, or the scores of many, for a paper. For the scores, PATH may also be a CSV of them."""
    output = per_tree(output, ".png") if options.is_of_a_tree else output
    _require_suffix(output, ".png", ".svg", ".pdf")
    if reading.tree and not options.is_of_a_tree:
        raise UsageError(f"The figure {options.kind} shows all the trees. Leave out --tree.")
    with Batch(paths, reading, joining) as batch:
        if options.is_of_a_tree:
            write_each(batch, output, lambda tree, path: tree_figure(tree, options, path))
        elif options.kind == "sheet":
            path = batch.output(Path(output))
            if trees := list(batch.trees()):
                sheet_figure(trees, options, path)
                say("Wrote", output)
        else:
            path = batch.output(Path(output))
            scores_figure(scores_from(batch, scoring), options, path)
            say("Wrote", output)
    return batch.status


def view(paths: Paths, reading: Choosing, colors: ColorOptions) -> int:
    """Show a colored tree in a window, over the scan that `--scan` names. Needs Open3D and a display."""
    from ..writers._mesh import view

    with Batch(paths, replace(reading, scan=None)) as batch:
        trees = list(batch.trees(lone=""))
    for tree in trees:
        scan = reading.scan or (
            tree.info.source if tree.info.route == "scan" and not reading.tree_field else None
        )
        shown = with_radii_from_scan(tree, reading) if reading.scan and not tree.info.has_volume else tree
        view(shown, scan_beside(tree, scan, reading).xyz if scan else None, **values_of(colors))
    return batch.status


def paint(
    path: Annotated[Path, Argument(metavar="SCAN", help="The scan of a tree or a plot.")],
    output: Annotated[Path, _output("A .las, .laz, .ply or .bin.")],
    reading: Choosing,
    painting: PaintOptions,
    model: Annotated[
        str | None, Flag(metavar="PATH", help="The scan's models. By default it is skeletonized.")
    ] = None,
) -> int:
    """Write a scan again, with each point's imbalance as extra fields and as color."""
    scan_writer(output)
    painting.check_shift(output)
    options = values_of(painting)
    if model:
        options |= {name: getattr(reading, name) for name in ("units", "up", "where", "tree_field")}
        reading = replace(reading, where=None, tree_field=None)
    refuse_inputs(output, [path])
    with Batch([model or str(path)], reading) as batch:
        batch.output(output)
        batch.keep_work()
        if trees := list(batch.trees()):
            needs_labels = not model and (trees[1:] or trees[0].info.measures.get("scan_foliage"))
            for scan in batch.segmented() if needs_labels else [None]:
                written = paint_scan(trees, path, output, labels=scan.labels if scan else (), **options)
                say("Wrote", f"{written}, from {counted(len(trees), 'tree')}")
    return batch.status
