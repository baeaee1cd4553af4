"""The menu entry "Tree imbalance", from qsm-imbalance. `qsm-imbalance cloudcompare install` puts it in place.

It runs in CloudCompare's own Python, which may be 3.10 and has its own Qt. So it imports neither Qt nor the
package, and leaves the work to a child process. That reads job.json, and prints its events as JSON.
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pycc

INSTALLED: dict[str, str] = {}
TITLE = "Tree imbalance"
CHUNK = 1_000_000


class TreeImbalance(pycc.PythonPluginInterface):  # type: ignore[misc]
    def __init__(self) -> None:
        pycc.PythonPluginInterface.__init__(self)

    def getActions(self) -> list[Any]:
        return [
            pycc.Action(name=TITLE, target=of_clouds),
            pycc.Action(name=f"{TITLE} of model files...", target=of_models),
        ]


def of_clouds() -> None:
    if clouds := selected_clouds():
        run(clouds, None)
    else:
        pycc.ccLog.Error(f"{TITLE}: first select the point cloud of a tree or a plot in the DB Tree.")


def of_models() -> None:
    """The models take the shift of a selected cloud, and so lie over it."""
    run([], next(map(placement, selected_clouds()), {}))


def selected_clouds() -> list[Any]:
    return [own for own in pycc.GetInstance().getSelectedEntities() if isinstance(own, pycc.ccPointCloud)]


def placement(cloud: Any) -> dict[str, Any]:
    shift = cloud.getGlobalShift()
    return {"shift": [shift[axis] for axis in range(3)], "shift_scale": cloud.getGlobalScale()}


def run(clouds: list[Any], models: dict[str, Any] | None) -> None:
    host, dialog = pycc.GetInstance(), pycc.ccProgressDialog(True)
    try:
        with ExitStack() as cleanup:
            host.freezeUI(True)  # or a cloud could be deleted meanwhile
            cleanup.callback(host.freezeUI, False)
            folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="tree-imbalance-")))
            cleanup.callback(dialog.stop)
            dialog.setMethodTitle(TITLE)
            dialog.setInfo("Starting")
            dialog.start()
            saved = [save(cloud, folder / f"{at}.ply") for at, cloud in enumerate(clouds)]
            job = {"clouds": saved, "models": models, "host": os.getpid()}
            (folder / "job.json").write_text(json.dumps(job))
            events = wait(folder, dialog)
            dialog.stop()
            errors = deliver(events, clouds)
    except (OSError, RuntimeError, MemoryError) as error:
        errors = [str(error) or "there is not enough memory. Subsample the cloud."]
    host.updateUI()
    host.redrawAll()
    if errors:
        more = [f"{len(errors) - 5} more failed."] if errors[5:] else []
        pycc.ccLog.Error(f"{TITLE}: " + "\n\n".join(errors[:5] + more))


def save(cloud: Any, path: Path) -> dict[str, Any]:
    """As PLY, in true coordinates."""
    fields = {}
    for at in range(cloud.getNumberOfScalarFields() if cloud.size() else 0):
        field = cloud.getScalarField(at)
        values = field.asArray()  # from 2.14 on, this is no array, but the field converts to one
        name = "scalar_" + re.sub(r"[^!-~]", "_", cloud.getScalarFieldName(at))
        fields[name] = values if isinstance(values, np.ndarray) else np.asarray(field)
    own = placement(cloud)
    header = ["ply", "format binary_little_endian 1.0", f"element vertex {cloud.size()}"]
    header += [f"property double {name}" for name in ("x", "y", "z", *fields)]
    with path.open("wb") as file:
        file.write("\n".join([*header, "end_header\n"]).encode())
        for start in range(0, cloud.size(), CHUNK):
            rows = slice(start, start + CHUNK)
            xyz = cloud.points()[rows].astype(np.float64) / own["shift_scale"] - own["shift"]
            file.write(np.column_stack([xyz, *(values[rows] for values in fields.values())]).tobytes())
            pycc.ProcessEvents()
    return {"name": cloud.getName(), "file": path.name, "placement": own}


def wait(folder: Path, dialog: Any) -> list[dict[str, Any]]:
    """The child's events; none if the user cancels."""
    with child_in(folder) as child:
        while child.poll() is None:
            if dialog.isCancelRequested():
                return []
            for event in [event for event in events_in(folder) if event["kind"] == "Progress"][-1:]:
                dialog.setInfo(event["text"])
                dialog.update(event["percent"])
            pycc.ProcessEvents()
            time.sleep(0.05)
    events = events_in(folder)
    if not any(event["kind"] == "Done" for event in events):
        last = (folder / "errors").read_text(errors="replace").strip().splitlines()[-1:]
        raise RuntimeError(
            f"qsm-imbalance stopped early ({last[0] if last else 'perhaps for lack of memory'}). "
            "If it was moved or updated, run again in a terminal: qsm-imbalance cloudcompare install"
        )
    return events


def events_in(folder: Path) -> list[dict[str, Any]]:
    lines = (folder / "events").read_bytes().split(b"\n")[:-1]
    return [json.loads(line) for line in lines if line.startswith(b'{"kind"')]


@contextmanager
def child_in(folder: Path) -> Iterator["subprocess.Popen[bytes]"]:
    """When the block ends, so do the child and its workers. Their temporary files are all in the folder."""
    python = INSTALLED.get("python", "")
    if not Path(python).is_file():
        raise RuntimeError(
            f"qsm-imbalance is no longer at {python}. Run in a terminal: qsm-imbalance cloudcompare install"
        )
    foreign = ("PYTHON", "TCL_LIBRARY", "TK_LIBRARY")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    environment |= dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    with (folder / "events").open("wb") as events, (folder / "errors").open("wb") as errors:
        child = subprocess.Popen(
            [python, "-m", "qsm_imbalance", "cloudcompare", "serve", "--folder", str(folder)],
            cwd=folder,
            env=environment | {"PYTHONPATH": INSTALLED["path"]},
            stdin=subprocess.DEVNULL,
            stdout=events,
            stderr=errors,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    try:
        yield child
    finally:
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGTERM)
        elif child.poll() is None:
            command = ["taskkill", "/T", "/F", "/PID", str(child.pid)]
            subprocess.run(command, capture_output=True, creationflags=subprocess.CREATE_NO_WINDOW)
        child.kill()
        child.wait()


def deliver(events: list[dict[str, Any]], clouds: list[Any]) -> list[str]:
    """Loads the results and logs the warnings. Returns the errors."""
    parameters = pycc.FileIOFilter.LoadParameters()
    parameters.alwaysDisplayLoadDialog = False
    for event in events:
        if event["kind"] == "Result":
            pycc.GetInstance().loadFile(event["file"], parameters).setName(event["text"])
            if event["cloud"] is not None:
                clouds[event["cloud"]].setEnabled(False)  # the result has the same points, in color
        elif event["kind"] == "Warning":
            pycc.ccLog.Warning(f"[{TITLE}] {event['text']}")
    return [event["text"] for event in events if event["kind"] == "Error"]
