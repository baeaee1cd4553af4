"""The command that writes a scan with its labels."""

from pathlib import Path
from typing import Annotated

from .._errors import UsageError, counted
from ..writers._paint_labels import scan_writer
from ..writers._scene import ShiftOptions
from ._batch import PLACEHOLDER, Batch, Reading, per_tree
from ._flags import Argument, Flag
from ._terminal import say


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
    output = per_tree(output, ".laz")
    scan_writer(Path(output))
    shifting.check_shift(Path(output))
    with Batch(paths, reading) as batch:
        if len(batch.files) > 1 and PLACEHOLDER not in output:
            raise UsageError("There are several scans. For a file for each, give a folder/ as the output.")
        targets = {
            file.shown: batch.output(Path(output.replace(PLACEHOLDER, file.name))) for file in batch.files
        }
        for scan in batch.segmented():
            assert scan.info is not None
            batch.take({"tree_id": scan.file.name, **scan.info.remarks}, scan.info.ranks)
            say(
                "Wrote",
                f"{scan.write(targets[scan.file.shown], shifting)}, with {counted(scan.trees, 'tree')}",
            )
    return batch.status
