"""Private: the command line. It only arranges calls, and is the only part that prints."""

import io
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from .._errors import QsmError, UsageError
from .._version import __version__
from ._flags import with_flags
from ._terminal import say

# Each panel of the help, with its module and its commands.
_PANELS = {
    "Scores": ("_scoring", "score cluster agreement"),
    "Inside a tree": ("_details", "branches profile nodes scales"),
    "Pictures": ("_pictures", "mesh report figure view paint"),
    "Models": ("_models", "check convert balance skeletonize"),
    "Pipelines": ("_running", "demo run repeat"),
    "Reference": ("_reference", "steps formats schema"),
}


def main(arguments: list[str] | None = None) -> NoReturn:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _app(arguments[0] if arguments else "")(
            arguments, prog_name="qsm-imbalance", windows_expand_args=False
        )
    except QsmError as error:
        say("Error", str(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    sys.exit(0)


def _app(chosen: str) -> typer.Typer:
    """If a command is chosen, the others are left out, which saves importing what they need."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_overview)
    commands = [(name, panel, module) for panel, (module, names) in _PANELS.items() for name in names.split()]
    for name, panel, module in [command for command in commands if command[0] == chosen] or commands:
        function = getattr(import_module(f".{module}", __name__), name)
        app.command(name, rich_help_panel=panel)(with_flags(function))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"qsm-imbalance {__version__}")
        raise typer.Exit


def _overview(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How crooked did this tree grow? Imbalance of trees from cylinder models, skeletons and laser scans.

    Try `qsm-imbalance demo my-first-run`, or `qsm-imbalance score oak.mat`.

    Exit status: 0 all done, 1 some input failed (the rest is still written), 2 wrong usage.
    """
