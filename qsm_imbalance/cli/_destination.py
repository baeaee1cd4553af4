"""Where a command writes: checked before the work, and with a place beside it for files that wait."""

import os
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from .._errors import OutputError, WriteError
from .._files._outputs import is_result, is_same_file, refuse_inputs, require_writable
from .._files._scratch import scratch_folder
from ..inputs._finding import InputFile
from ..inputs._one_plot import parts_of

PLACEHOLDER = "{tree_id}"
_STAGING = ".partial-"


@dataclass
class Destination:
    files: list[InputFile]
    other_inputs: list[str]
    """The files that options name."""
    output: Path | None = None

    def chosen(self, output: Path) -> Path:
        self.refuse_input(output)
        require_writable(output)
        self.output = output
        return output

    def refuse_input(self, path: Path) -> None:
        """Our own earlier result in a folder of inputs is none."""
        if not os.path.exists(path):  # noqa: PTH110 (unlike Path.exists, it never raises)
            return
        found = [part for file in self.files for part in parts_of(file) if is_same_file(path, part.path)]
        refuse_inputs(path, [*(file.path for file in found if not file.gathered), *self.other_inputs])
        if found and not is_result(path):
            raise OutputError(
                f"{path}: this is an input, or another file among them that is no result of ours, and is "
                "never replaced. Choose another name."
            )

    def staging(self) -> AbstractContextManager[Path]:
        """A hidden folder on the output's own disk, since the system's temporary one may be small."""
        parents = self.output.absolute().parents if self.output else ()
        return scratch_folder(_STAGING, next(filter(os.path.isdir, parents), None))

    def named_in(self, error: OutputError, tree_id: str) -> OutputError:
        """The error with the real output's name, in place of the file that stood in for it."""
        output = str(self.output).replace(PLACEHOLDER, tree_id)
        if self.output and isinstance(error, WriteError):
            return WriteError(f"{output}: {error.cause}", error.cause)
        place, _, rest = error.text.partition(": ")
        return OutputError(f"{output}: {rest}") if self.output and _STAGING in place else error
