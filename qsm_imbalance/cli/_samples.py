"""The command that writes the sample files."""

import filecmp
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

from .._errors import OutputError, counted
from .._files._outputs import whole_file
from ._flags import Argument
from ._terminal import say


def samples(folder: Annotated[Path, Argument(metavar="DIR", help="Where to put them.")]) -> None:
    """Write the simulated models, scans and plot that the manual's examples use."""
    from ..samples._files import write_samples

    with TemporaryDirectory() as made:
        write_samples(Path(made))
        targets = {path: folder / path.relative_to(made) for path in Path(made).rglob("*.*")}
        for path, target in targets.items():
            if target.exists() and not filecmp.cmp(path, target, shallow=False):
                raise OutputError(
                    f"{target}: it is not our sample, and is never replaced. Choose another folder."
                )
        for path, target in targets.items():
            with whole_file(target) as partial:
                shutil.copyfile(path, partial)
    say("Wrote", f"{folder}: {counted(len(targets), 'file')}")
