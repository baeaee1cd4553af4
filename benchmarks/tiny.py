"""Gives each benchmark a tiny run, so that none rots. Run: python benchmarks/tiny.py [SCRIPT...]"""

import re
import subprocess
import sys
import time
from pathlib import Path

from measure import PROJECT, TINY_NOTICE

MOST_SECONDS = 300  # a run takes seconds, but the first also compiles the loops
KEPT = (PROJECT / "qsm_imbalance", PROJECT / "tests/stored")


def scripts(folder):
    """Every file but this one and the helpers, which others import and which have no main part."""
    sources = {path: path.read_text("utf-8") for path in sorted(folder.glob("*.py"))}
    imported = re.findall(r"^(?:from|import) (\w+)", "\n".join(sources.values()), re.MULTILINE)
    return [
        path
        for path, source in sources.items()
        if path.name not in (Path(__file__).name, "__init__.py")
        and ("__main__" in source or path.stem not in imported)
    ]


def written(folders):
    files = (path for folder in folders for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {(path, path.stat().st_mtime_ns) for path in files if path.is_file()}


def fault(script, kept=KEPT):
    """What is wrong with a script's tiny run, if anything."""
    if not re.search(r"\b(sized|few)\(|\bTINY\b", script.read_text("utf-8")):
        return "It has no tiny run. Shrink its work with `sized` or `few` from measure.py."
    before, command = written(kept), [sys.executable, script, "--tiny"]
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired:
        return f"It took over {MOST_SECONDS} s."
    if done.returncode:
        return f"It ended with status {done.returncode}.\n{done.stdout}{done.stderr}"
    if TINY_NOTICE not in done.stdout:
        return "It ignored --tiny. Import measure.py before reading the arguments."
    if changed := {str(path) for path, _ in before ^ written(kept)}:
        return f"It changed {', '.join(sorted(changed))}."
    return None


def main(*chosen):
    failed = False
    for script in map(Path, chosen or scripts(PROJECT / "benchmarks")):
        start, found = time.perf_counter(), fault(script)
        print(f"{script.name:<24}{time.perf_counter() - start:4.0f} s  {found or 'ok'}", flush=True)
        failed |= bool(found)
    return failed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
