"""The command that writes a scan with its labels."""

from pathlib import Path
from typing import Annotated

import numpy as np

from .._errors import InputError, NotATreeError, UsageError, counted
from .._files._corrections import warn_of_unheeded
from .._options import values_of
from ..inputs._correcting import Corrector
from ..inputs._options import ReadOptions
from ..inputs._points import labeled_file
from ..scan import TREE_ID
from ..writers._paint_labels import scan_writer, write_labels
from ..writers._scene import ShiftOptions
from ._batch import PLACEHOLDER, Batch, Reading, per_tree
from ._flags import Argument, Flag
from ._terminal import progress_bar, say


def segment(
    paths: Annotated[list[str], Argument(metavar="SCAN...", help="Scans of trees or of plots.")],
    output: Annotated[
        str, Flag("--output", "-o", metavar="OUT", help="A .laz, .las, .ply or .bin; for several a folder/.")
    ],
    reading: Reading,
    shifting: ShiftOptions,
) -> int:
    """Write a scan again with its ground, trees and wood labeled, to look at and correct in CloudCompare.

    It gains the fields classification, height_above_ground, treeID and wood. The other commands take such a
    file by its labels.
    """
    output, status = per_tree(output, ".laz"), 0
    options, fates = ReadOptions(**values_of(reading, ReadOptions)), {}
    scan_writer(Path(output))
    shifting.check_shift(Path(output))
    with Batch(paths, reading) as batch, progress_bar() as progress:
        if len(batch.files) > 1 and PLACEHOLDER not in output:
            raise UsageError("There are several scans. For a file for each, give a folder/ as the output.")
        targets = [batch.output(Path(output.replace(PLACEHOLDER, file.name))) for file in batch.files]
        for done, (file, target) in enumerate(zip(batch.files, targets, strict=True)):
            if progress:
                progress(done, len(targets))
            corrector = Corrector.of(options, file.shown)
            fates[file.shown] = corrector.fates
            try:
                scan, selection = labeled_file(file, options, corrector.after(None))
            except InputError as error:
                is_skipped = file.gathered and isinstance(error, NotATreeError)
                say("Skipped" if is_skipped else "Error", error.text)
                status |= not is_skipped
                continue
            batch.take({"tree_id": file.name, **scan.info.remarks}, scan.info.ranks)
            trees = counted(int(np.count_nonzero(np.unique(scan[TREE_ID]))), "tree")
            say("Wrote", f"{write_labels(scan, selection, target, shifting)}, with {trees}")
        warn_of_unheeded(options.corrections, fates)
    return status
