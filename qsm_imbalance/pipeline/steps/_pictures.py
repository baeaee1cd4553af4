"""Steps that write what is looked at: meshes, painted scans, figures and the report."""

from dataclasses import dataclass, replace
from typing import Literal

from ..._options import Options, option, values_of
from ..._remarks import Grave, Note
from ...clouds._cloud import CloudOptions
from ...clouds._selection import Selection
from ...inputs._labeling import classify_wood
from ...scan import WOOD
from ...writers._figure import FigureOptions, scores_figure, sheet_figure, tree_figure
from ...writers._mesh import MeshOptions, write_mesh
from ...writers._paint import PaintOptions, paint_scan
from .._step import FOLDER_HELP, Item, Named, Step, Study


@dataclass(frozen=True, kw_only=True)
class _Meshes(Named, MeshOptions):
    format: Literal["ply", "obj", "glb", "bin"] = option("ply", "The mesh's file format.")


@dataclass(frozen=True, kw_only=True)
class _TreeMeshes(_Meshes):
    folder: str = option("meshes", FOLDER_HELP)


@dataclass(frozen=True, kw_only=True)
class _PlotMesh(_Meshes):
    name: str = option("plot", "The mesh's name, without a suffix.")


@dataclass(frozen=True, kw_only=True)
class _PaintedScans(Named, PaintOptions):
    format: Literal["laz", "las", "ply", "bin"] = option("laz", "The painted scan's file format.")
    folder: str = option("painted", FOLDER_HELP)


@dataclass(frozen=True, kw_only=True)
class _Figures(Named, FigureOptions):
    format: Literal["png", "svg", "pdf"] = option("png", "The figure's file format.")
    folder: str = option("figures", "The folder, within the output, for the figures.")


@dataclass(frozen=True, kw_only=True)
class ReportOptions(Options):
    title: str = option("Tree imbalance", "The page's heading.", metavar="TEXT")


@dataclass(frozen=True, kw_only=True)
class _Report(Named, ReportOptions):
    name: str = option("report", "The page's name, without a suffix.")


def _write_mesh(item: Item, options: _TreeMeshes) -> None:
    path = item.path(f"{options.folder}/{item.row['tree_id']}.{options.format}")
    write_mesh(item.tree, path, **values_of(options, MeshOptions))


def _write_plot_mesh(study: Study, options: _PlotMesh) -> None:
    trees = study.trees(study._representatives)
    write_mesh(trees, study.path(f"{options.name}.{options.format}"), **values_of(options, MeshOptions))


def _paint(item: Item, options: _PaintedScans) -> None:
    if (origin := item.tree.info.origin) is None:
        item.warn("It was neither read from points nor measured in a `scan`, so there is nothing to paint.")
        return
    path = item.path(f"{options.folder}/{item.row['tree_id']}.{options.format}")
    placing = {name: origin.options[name] for name in ("units", "up")}
    points, labels = item._points or origin.path, []
    if item.tree.info.measures.get("scan_foliage"):
        scan = Selection.of(points, CloudOptions(**(placing if item._points else origin.options))).scan()
        if WOOD not in scan.fields:
            in_file = None if item._points is None else item._points.rows
            rows = scan.rows if in_file is None else in_file[scan.rows]
            labels.append(classify_wood(replace(scan, rows=rows)))
    paint_scan(item.tree, points, path, labels=labels, **placing, **values_of(options, PaintOptions))


def _draw_tree(item: Item, options: _Figures) -> None:
    name = f"{options.folder}/{options.kind}/{item.row['tree_id']}.{options.format}"
    tree_figure(item.tree, options, item.path(name))


def _draw_scores(study: Study, options: _Figures) -> None:
    path = study.path(f"{options.folder}/{options.kind}.{options.format}")
    scores_figure(study._representatives, options, path)


def _draw_sheet(study: Study, options: _Figures) -> None:
    path = study.path(f"{options.folder}/{options.kind}.{options.format}")
    sheet_figure(study.trees(study._representatives), options, path)


def _figure_step(options: _Figures) -> Step:
    if options.kind == "sheet":
        return replace(_FIGURE, finish=_draw_sheet, keeps_trees=True)
    if options.is_of_a_tree:
        return replace(_FIGURE, each=_draw_tree)
    return replace(_FIGURE, finish=_draw_scores, needs_scores=True)


_FIGURE = Step("figure", "Draw each tree, or the scores of all.", options=_Figures, _variant=_figure_step)


def _report(study: Study, options: _Report) -> None:
    from ...writers.report import write_report

    failures = {failure.text for failure in study._failures} - {row["error"] for row in study.rows}
    write_report(
        study.path(f"{options.name}.html"),
        study._joined.added_to(study.rows, typed=True),
        study.trees(),
        title=options.title,
        record=study._record,
        warnings=[*map(Grave, sorted(failures)), *study._warnings, *map(Note, study._joined.notes)],
        corrections=study._calls[0].options.corrections,
        command="qsm-imbalance run YOUR_PIPELINE.yaml --set read.corrections=corrections.csv",
    )


STEPS = (
    Step("write_mesh", "Write each tree as a colored mesh.", options=_TreeMeshes, each=_write_mesh),
    Step(
        "write_plot_mesh",
        "Write one mesh of all trees, on one color scale. Of replicates it takes the representative.",
        options=_PlotMesh,
        finish=_write_plot_mesh,
        keeps_trees=True,
    ),
    Step(
        "paint",
        "Write each tree's scan with the imbalance at its points.",
        options=_PaintedScans,
        each=_paint,
        _needs_points=True,
    ),
    _FIGURE,
    Step(
        "report",
        "Write one offline HTML page with the scores and the trees in 3D.",
        options=_Report,
        finish=_report,
        keeps_trees=True,
        needs_scores=True,
    ),
)
