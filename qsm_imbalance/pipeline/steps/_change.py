"""The step that compares two surveys among a pipeline's inputs."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Literal

from ..._errors import UsageError, listing
from ..._options import option
from ..._remarks import Note
from ..._types import Row
from ...surveys._options import ChangeOptions
from .._step import Step, Study, TableOptions, save

_PATTERN = "a part of the path of each of its files, such as 2020. It may hold * and ?."


@dataclass(frozen=True, kw_only=True)
class _ChangeFiles(TableOptions, ChangeOptions):
    before: str | None = option(None, f"The earlier survey: {_PATTERN}", required=True)
    after: str | None = option(None, "The later survey, likewise. By default all other inputs.")
    name: str = option("change", "The name of the table and the mesh, and of the folder of figures.")
    mesh: Literal["bin", "ply", "none"] = option("bin", "The mesh's file format.")
    figures: Literal["png", "svg", "pdf", "none"] = option("png", "The format of each matched tree's figure.")


def _change(study: Study, options: _ChangeFiles) -> None:
    from ...surveys._change import SOME_FAILED, compare
    from ...writers import figures

    def named(pattern: str | None) -> list[Row]:
        return [row for row in rows if fnmatchcase(row["source"].replace("\\", "/"), f"*{pattern}*")]

    rows = study._representatives
    before = named(options.before)
    after = named(options.after) if options.after else [row for row in rows if row not in before]
    if not (before and after) or any(row in before for row in after):
        sources = listing(list(dict.fromkeys(row["source"] for row in rows)))
        raise UsageError(f"`before` and `after` must each name some inputs of their own, among {sources}.")
    found = compare(list(study.trees(before)), list(study.trees(after)), options)
    if any(row["error"] for row in (*before, *after)):
        study.warn(SOME_FAILED)
    if found.alignment:
        study.warn(Note(str(found.alignment)))
    save(study, options.name, found._rows, options)
    save(study, f"{options.name}_limbs", found._limb_rows, options)
    if options.mesh != "none":
        found.write_mesh(study.path(f"{options.name}.{options.mesh}"))
    for tree_id in found._matched if options.figures != "none" else ():
        figures.save(found.figure(tree_id), study.path(f"{options.name}/{tree_id}.{options.figures}"))


STEPS = (
    Step(
        "change",
        "Compare two surveys: each tree's change with its interval, its limbs' shares, a mesh and figures.",
        options=_ChangeFiles,
        finish=_change,
        keeps_trees=True,
    ),
)
