"""The child process of CloudCompare's menu entry: `paint` for each cloud, or `mesh` for picked files."""

import json
import os
import re
import shutil
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from .._errors import QsmError, UsageError, listing
from ..writers._mesh import MeshOptions
from ..writers._paint import PaintOptions
from ._batch import Choosing
from ._pictures import mesh, paint
from ._terminal import other_front

_OPTION = re.compile(r"(?<!\S)--([a-z][a-z-]*)")
_IN_THE_MENU = {
    "tree-field": "If a scalar field tells the trees apart, name it treeID (Edit > Scalar fields > Rename).",
    "units": "If the cloud is not in meters, convert it with Edit > Multiply/Scale.",
    "up": "If z is not up, turn the cloud with Edit > Apply transformation.",
    "where": "To keep only some points, use Edit > Scalar fields > Filter by value.",
}
_IN_A_TERMINAL = "In a terminal, qsm-imbalance has options for this."


@dataclass
class _Part:
    """One cloud of a job, or its models. It passes their messages and progress on to the entry."""

    name: str
    at: int = 0
    of: int = 1
    saved_as: Path | None = None
    percent: float = 0
    """It never falls, though labeling counts the trees anew after the fit."""

    def say(self, kind: str, message: str) -> None:
        if self.saved_as:
            message = message.replace(str(self.saved_as), self.name)
        if kind != "Wrote":
            text = for_menu(message, is_of_cloud=self.saved_as is not None)
            _send("Error" if kind == "Error" else "Warning", text)

    def progress(self, done: int, total: int) -> None:
        # A dialog closes at 100, and the writing is still to come.
        self.percent = max(self.percent, 99 * (self.at + 0.1 + 0.8 * done / max(total, 1)) / self.of)
        state = f"{done} of {total} trees done" if total > 1 else "modeling" if not done else "writing"
        _send("Progress", f"{self.name}: {state}", percent=self.percent)

    def deliver(self, output: Path, command: Callable[[Path], object]) -> None:
        token = other_front.set(self)
        try:
            self.progress(0, 1)
            command(output)
        except QsmError as error:
            self.say("Error", error.text)
        finally:
            other_front.reset(token)
        if output.exists():
            cloud = self.at if self.saved_as else None
            _send("Result", f"Tree imbalance of {self.name}", file=str(output), cloud=cloud)


def serve(folder: Path) -> None:
    job = json.loads((folder / "job.json").read_text())
    if job.get("host") == os.getppid():
        threading.Thread(target=_end_with, args=(job["host"], folder), daemon=True).start()
    for at, cloud in enumerate(job["clouds"]):
        _paint_cloud(folder, cloud, at, len(job["clouds"]))
    if job["models"] is not None:
        _mesh_models(folder, MeshOptions(**job["models"]))
    _send("Done", "")


def _end_with(host: int, folder: Path) -> None:
    """A CloudCompare that is killed cannot tidy up. Windows does not tell us of that."""
    while os.getppid() == host:
        time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _paint_cloud(folder: Path, cloud: dict[str, Any], at: int, of: int) -> None:
    # Trees are named after their file.
    stem = re.sub(r"(\.\w{3,4})?( - Cloud)?$", "", cloud["name"], count=1)
    stem = re.sub(r'[\x00-\x1f\\/:*?"<>|]', "_", stem)[:60].strip(". ") or "cloud"
    path = folder / str(at) / f"{stem}.ply"
    path.parent.mkdir()
    (folder / cloud["file"]).rename(path)

    def command(output: Path) -> None:
        paint(path, output, Choosing(), PaintOptions(**cloud["placement"]))

    _Part(cloud["name"], at, of, path).deliver(path.with_suffix(".bin"), command)


def _mesh_models(folder: Path, options: MeshOptions) -> None:
    _send("Progress", "Choose the model files in the other window", percent=0)
    try:
        paths = _picked_files()
    except UsageError as error:
        _send("Error", error.text)
        return
    if paths:
        part = _Part(listing([Path(path).name for path in paths], 3))
        part.deliver(folder / "models.bin", lambda output: mesh(paths, str(output), Choosing(), options))


def _picked_files() -> list[str]:
    """CloudCompare's Python has no file dialog."""
    instead = "In a terminal, run `qsm-imbalance mesh MODEL -o tree.bin`, and open that file here."
    try:
        from tkinter import TclError, Tk, filedialog
    except ImportError:
        raise UsageError(f"qsm-imbalance's Python has no Tkinter for a file dialog. {instead}") from None
    try:
        window = Tk()
    except TclError as error:
        raise UsageError(f"The file dialog does not open ({error}). {instead}") from None
    window.withdraw()
    window.attributes("-topmost", True)
    picked = filedialog.askopenfilenames(parent=window, title="Models of trees", initialdir=Path.home())
    window.destroy()
    return list(picked)


def _send(kind: str, text: str, **more: object) -> None:
    click.echo(json.dumps({"kind": kind, "text": text, **more}))


def for_menu(message: str, *, is_of_cloud: bool) -> str:
    """Advice about options gives way to what can be done in CloudCompare."""
    options = _OPTION.findall(message)
    if not options:
        return message
    first, *others = re.split(r"(?<=\.) (?=[A-Z])", message)
    if option := _OPTION.search(first):  # it also states the fault
        first = re.sub(r"(;[^;]*|[,(][^,;:(]*)$", "", first[: option.start()]).rstrip() + "."
    advice = [_IN_THE_MENU[name] for name in dict.fromkeys(options) if is_of_cloud and name in _IN_THE_MENU]
    return " ".join(
        [first, *(own for own in others if not _OPTION.search(own)), *(advice or [_IN_A_TERMINAL])]
    )
