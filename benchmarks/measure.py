"""What the benchmarks share: timing, peak memory, printing each figure beside its target, and --tiny."""

import subprocess
import sys
import time
import tracemalloc
from itertools import islice
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
DATA = PROJECT.parent / "shared" / "data"
TINY = "--tiny" in sys.argv
"""Only see that the script still runs: on small inputs, judging no target, and storing nothing."""
TINY_NOTICE = "A tiny run: these figures mean nothing."
if TINY:
    sys.argv.remove("--tiny")
    print(TINY_NOTICE, flush=True)


def sized(full, *, tiny):
    return tiny if TINY else full


def few(cases, tiny=1):
    """All of the cases, or in a tiny run the first."""
    return list(islice(cases, sized(None, tiny=tiny)))


def seconds(work, *, repeats=3, clock=time.perf_counter):
    """The best time of several calls. Pass `clock=time.process_time` for CPU time."""
    times = []
    for _ in few(range(repeats)):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def command_seconds(command, *, repeats=5):
    """The best wall time of a command, which must succeed."""
    arguments = [str(part) for part in command]
    return seconds(lambda: subprocess.run(arguments, check=True, capture_output=True), repeats=repeats)


def allocated_megabytes(work):
    """The most memory that Python and NumPy hold at once for one call, in this process."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


# A child starts with its parent's peak, so a small process in between does the measuring.
_WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command_megabytes(command):
    """The peak resident memory of a command's largest process. Linux and macOS only."""
    arguments = [sys.executable, "-c", _WATCHER, *map(str, command)]
    peak = int(subprocess.run(arguments, check=True, stdout=subprocess.PIPE, text=True).stdout)
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


class Report:
    """Prints figures as they come. End a script with `sys.exit(report.status)`: 1 if a target was missed."""

    def __init__(self):
        self.status = 0

    def heading(self, title):
        print(f"\n{title}", flush=True)

    def figure(self, name, value, unit=""):
        """A figure that has no target."""
        self._line(name, _amount(value, unit))

    def at_most(self, name, value, target, unit=""):
        self._judge(name, value, unit, f"at most {_amount(target, unit)}", value <= target)

    def at_least(self, name, value, target, unit=""):
        self._judge(name, value, unit, f"at least {_amount(target, unit)}", value >= target)

    def skipped(self, name, reason):
        """For lack of data or a tool. That fails a tiny run, since what is skipped there would rot."""
        self.status |= TINY
        self._line(name, "skipped", reason)

    def without_peer(self, name, reason):
        """A comparison with a program that is not installed."""
        self._line(name, "skipped", reason)

    def _judge(self, name, value, unit, target, met):
        if TINY:
            return self.figure(name, value, unit)
        self.status |= not met
        return self._line(name, _amount(value, unit), f"{target:<20} {'ok' if met else 'MISSED'}")

    def _line(self, name, value, remark=""):
        print(f"  {name:<62} {value:>12}   {remark}".rstrip(), flush=True)


def _amount(value, unit):
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number}{'' if unit in ('%', '×') else ' '}{unit}".rstrip()
