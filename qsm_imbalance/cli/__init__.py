"""Private: the command line. It only arranges calls, and is the only part that prints."""

import io
import signal
import sys
from importlib import import_module
from typing import NoReturn

import click

from .._errors import QsmError, UsageError, suggestion
from .._version import __version__
from ._terminal import say

# Each section of the help, with its module and its commands.
_SECTIONS = {
    "Scores": ("_scoring", "score cluster agreement"),
    "Inside a tree": ("_details", "branches profile nodes scales"),
    "Pictures": ("_pictures", "mesh report figure view paint"),
    "Models": ("_models", "check convert balance skeletonize"),
    "Pipelines": ("_running", "demo run repeat"),
    "Reference": ("_reference", "steps formats schema"),
}
COMMANDS = {name: module for module, names in _SECTIONS.values() for name in names.split()}


class _Commands(click.Group):
    """Imports only the command that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        from ._flags import as_command

        if cmd_name not in COMMANDS:
            raise UsageError(f"Unknown command '{cmd_name}'. {suggestion(cmd_name, COMMANDS)}")
        return as_command(getattr(import_module(f".{COMMANDS[cmd_name]}", __name__), cmd_name))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, (_, names) in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (name.ljust(width), self.get_command(ctx, name).get_short_help_str(200))
                        for name in names.split()
                    ]
                )


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, message="qsm-imbalance %(version)s")
def program() -> None:
    """How crooked did this tree grow? Imbalance of trees from cylinder models, skeletons and laser scans.

    Try `qsm-imbalance demo my-first-run`, or `qsm-imbalance score oak.mat`.

    Exit status: 0 all done, 1 some input failed (the rest is still written), 2 wrong usage.
    """


def main(arguments: list[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A batch system's SIGTERM then cleans up as Ctrl-C does.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        program.main(arguments, prog_name="qsm-imbalance", windows_expand_args=False)
    except QsmError as error:
        say("Error", str(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        say("Error", f"{error.filename or 'A file'}: {reason}. Check the path and its permissions.")
        sys.exit(1)
    finally:
        signal.signal(signal.SIGTERM, usual)
