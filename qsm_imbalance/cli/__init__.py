"""Private: the command line. It only arranges calls, and is the only part that prints."""

import errno
import gc
import io
import signal
import sys
from importlib import import_module
from typing import NoReturn

import click

from .._errors import QsmError, UsageError, suggestion
from .._files._outputs import cannot_write
from .._first_run import help_first_run
from .._version import __version__
from ._terminal import say

_SECTIONS = {
    "Scores": {"score": "_score", "change": "_change"} | dict.fromkeys(("cluster", "agreement"), "_tables"),
    "Inside a tree": dict.fromkeys(("branches", "profile", "nodes", "taper", "scales"), "_tables"),
    "Pictures": dict.fromkeys(("mesh", "report", "figure", "view", "paint"), "_pictures")
    | {"cloudcompare": "_cloudcompare"},
    "Scans and models": {"segment": "_segment"}
    | dict.fromkeys(("skeletonize", "check", "convert", "balance"), "_models"),
    "Pipelines": dict.fromkeys(("samples", "demo", "run", "repeat"), "_running"),
    "Reference": dict.fromkeys(("steps", "formats", "schema"), "_running"),
}
COMMANDS = {name: module for section in _SECTIONS.values() for name, module in section.items()}


class _Commands(click.Group):
    """Imports only the command that is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise UsageError(f"Unknown command '{cmd_name}'. {suggestion(cmd_name, COMMANDS)}")
        # Imports leave no garbage, and searching all that they load takes a tenth of the start.
        gc.disable()
        try:
            from ._flags import as_command

            return as_command(getattr(import_module(f".{COMMANDS[cmd_name]}", __name__), cmd_name))
        finally:
            gc.freeze()
            gc.enable()

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, names in _SECTIONS.items():
            helps = [
                (name.ljust(width), self.get_command(ctx, name).get_short_help_str(200)) for name in names
            ]
            with formatter.section(title):
                formatter.write_dl(helps)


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
    if arguments is None:
        help_first_run()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A batch system's SIGTERM, or a closed terminal unless under nohup, then cleans up as Ctrl-C does.
    endings = [signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        endings.append(signal.SIGHUP)
    usual = {ending: signal.signal(ending, signal.default_int_handler) for ending in endings}
    try:
        program.main(arguments, prog_name="qsm-imbalance", windows_expand_args=False)
    except QsmError as error:
        say("Error", error.text)
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            say("Error", cannot_write(error.filename or "The output", error).text)
        else:
            say("Error", f"{error.filename or 'A file'}: {reason}. Check the path and its permissions.")
        sys.exit(1)
    finally:
        for ending, handler in usual.items():
            signal.signal(ending, handler)
