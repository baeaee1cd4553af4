"""Limits: each refuses within about a second of CPU time, and in little memory.

Run from the checkout: python benchmarks/limits.py [WORD]. A word chooses cases by their titles.
"""

import gzip
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from measure import Report, sized

STICK = "id,parent,x,y,z,radius\n1,0,0,0,0,0.1\n2,1,0,0,5,0.1\n3,2,1,0,9,0.05\n"
PIPELINE = "version: 1\nsteps: [score]\ninputs: "


def repeated(start, piece, count, opener=open):
    def write(path):
        with opener(path, "wb") as file:
            file.write(start.encode())
            for done in range(0, count, 100_000):
                file.write(piece.encode() * min(100_000, count - done))

    return write


def text(content):
    return repeated(content, "", 0)


def workbook(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/worksheets/sheet1.xml", b" " * 100_000_000)


def sparse(start, piece, size):
    """A huge file of which only the start is stored."""

    def write(path):
        repeated(start, piece, 1_000_000)(path)
        os.truncate(path, size)

    return write


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(9))
NODES, ROW = STICK.splitlines(keepends=True)[:2]
# The file's name, what writes it, the command, and words of the refusal.
CASES = {
    "gzip of 300 MB": ("a.csv.gz", repeated(NODES, ROW, 21_000_000, gzip.open), "score", "unpacks"),
    "workbook of 100 MB": ("a.xlsx", workbook, "score", "unpacks"),
    "a billion rows": ("a.xyz", sparse("", "1.5 2.5 3.5\n", 12_000_000_000), "score", "rows"),
    "3,000 columns": (
        "a.csv",
        text(NODES[:-1] + ",a" * 3000 + ("\n1" + ",1" * 3005) * 9),
        "score",
        "columns",
    ),
    "one long line": ("a.csv", sparse(NODES, ROW, 300_000_000), "score", "line"),
    "XML of 300 MB": ("a.rsml", sparse("<rsml>", "<a/>\n", 300_000_000), "score", "MB"),
    "nested XML": ("a.rsml", text("<rsml>" + "<a>" * 3_000_000 + "</a>" * 3_000_000), "score", "nest"),
    "nested JSON": ("a.json", text('{"cyls": "{}", "a": ' + "[" * 5_000_000), "score", "nest"),
    "field table of 300 MB": ("f.csv", sparse("tree,a\n", "1,x\n", 300_000_000), "score x --join", "MB"),
    "pipeline of 1.9 million values": ("p.yaml", repeated(PIPELINE + "[", "a,", 1_900_000), "run", "values"),
    "pipeline of 900,000 lines": ("p.yaml", repeated(PIPELINE, "\n- a", 900_000), "run", "values"),
    "pipeline of nested lists": ("p.yaml", repeated(PIPELINE, "[", 3_000_000), "run", "levels"),
    "pipeline of aliases": ("p.yaml", text(ALIASES), "run", "values"),
    "pipeline in gzip": ("p.yaml", repeated(PIPELINE, "a", 50_000_000, gzip.open), "run", "bytes"),
    "profile in tiny sections": ("a.csv", text(STICK), "profile --max-length 1e-6", "sections"),
    "harmonizing at a tiny scale": ("a.csv", text(STICK), "score --harmonize 1e-7", "sections"),
}
SMALL_CASES = ("3,000 columns", "one long line", "pipeline of aliases", "harmonizing at a tiny scale")
# A child starts with its parent's peak, so a small process in between does the measuring.
WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, timeout=60)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def measured(name, write, command):
    """CPU seconds, peak megabytes and the messages."""
    with tempfile.TemporaryDirectory() as folder:
        write(path := Path(folder, name))
        program = [sys.executable, "-m", "qsm_imbalance", *command.split(), path, "--workers", "1"]
        done = subprocess.run(
            [sys.executable, "-c", WATCHER, *program], capture_output=True, text=True, check=True
        )
    return *map(float, done.stdout.split()), done.stderr


def main(word=""):
    report = Report()
    start, _, _ = measured("a.csv", text(STICK), "score")
    report.figure("scoring three nodes, which is mostly the start", start, "s")
    for title, (name, write, command, refusal) in CASES.items():
        if word in title and sized(True, tiny=title in SMALL_CASES):
            seconds, megabytes, said = measured(name, write, command)
            assert refusal in said.partition("Error")[2], said
            report.at_most(f"{title}: beyond the start", seconds - start, 1, "s")
            report.at_most(f"{title}: peak memory", megabytes, 1000, "MB")
    return report.status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
