"""The command that installs CloudCompare's menu entry, and does the entry's work."""

import sys
from pathlib import Path
from typing import Annotated

import click

from .._errors import UsageError, suggestion
from .._files._outputs import whole_file
from ..cloudcompare._installing import ENTRY, entry_text, register
from ._flags import Argument, Flag
from ._terminal import say

_WITHOUT_IT = "write a .bin with `qsm-imbalance mesh` or `paint`, and open that"


def cloudcompare(
    action: Annotated[str, Argument(metavar="install|uninstall", help="Add the entry, or remove it.")],
    folder: Annotated[
        Path | None,
        Flag(metavar="FOLDER", help="A folder of Python plugins. With it, no setting is changed."),
    ] = None,
) -> None:
    """Add "Tree imbalance" to the menu of CloudCompare's Python plugin."""
    place = (folder or Path(click.get_app_dir("qsm-imbalance"), "cloudcompare")).absolute()
    if action == "install":
        _install(place, may_register=folder is None)
    elif action == "uninstall":
        was_there = (place / ENTRY).exists()
        (place / ENTRY).unlink(missing_ok=True)
        click.echo(f"Removed {place / ENTRY}" if was_there else f"There is no menu entry in {place}.")
    elif action == "serve":  # what the entry runs
        from ._menu_job import serve

        serve(place)
    else:
        raise UsageError(f"Unknown action '{action}'. {suggestion(action, ['install', 'uninstall'])}")


def _install(folder: Path, *, may_register: bool) -> None:
    with whole_file(folder / ENTRY) as partial:
        partial.write_text(entry_text(), encoding="utf-8")
    say("Wrote", str(folder / ENTRY))
    if may_register and register(folder):
        click.echo("Its folder is now in the settings of CloudCompare's Python plugin.")
    else:
        click.echo(
            f"In CloudCompare, open Plugins > Python Plugin > Show Settings, and add the path {folder}"
        )
    click.echo(
        "Restart CloudCompare, select a cloud, and open Plugins > Python Plugin > Plugins > TreeImbalance.\n"
        "If there is no Python Plugin, install CloudCompare 2.13 or later with it (on Windows, an option of "
        f"its installer), or {_WITHOUT_IT}."
    )
    if sys.platform == "linux" and (Path.home() / ".var/app/org.cloudcompare.CloudCompare").exists():
        say("Warning", f"A CloudCompare from Flatpak cannot start other programs. There, {_WITHOUT_IT}.")
