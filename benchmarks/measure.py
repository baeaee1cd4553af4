"""What the benchmarks share: timing, peak memory, and printing each figure beside its target."""

import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
DATA = PROJECT.parent / "shared" / "data"


def seconds(work, *, repeats=3, clock=time.perf_counter):
    """The best time of several calls. Pass `clock=time.process_time` for CPU time."""
    times = []
    for _ in range(repeats):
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
        self._line(name, "skipped", reason)

    def _judge(self, name, value, unit, target, met):
        self.status |= not met
        self._line(name, _amount(value, unit), f"{target:<20} {'ok' if met else 'MISSED'}")

    def _line(self, name, value, remark=""):
        print(f"  {name:<62} {value:>12}   {remark}".rstrip(), flush=True)


def _amount(value, unit):
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number}{'' if unit in ('%', '×') else ' '}{unit}".rstrip()
