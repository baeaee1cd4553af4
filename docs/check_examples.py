"""Runs every example in the README, the manual and the docstrings, beside the samples.

Blocks marked `sh`, `python` and `pycon` run in the order of their page, in its own folder. A `yaml` block
that starts with a file name as a comment is saved under it. What needs more than that is marked `text`.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```(sh|python|pycon|yaml)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_page(page):
    import qsm_imbalance as qi

    warnings.simplefilter("ignore", qi.QsmWarning)
    names = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh" and "pip install" not in code:
            subprocess.run(["bash", "-e", "-c", code], check=True)
        elif language == "python":
            exec(code, names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(code, {"qi": qi}, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example).failed
        elif language == "yaml" and (named := re.match(r"# (\S+\.yaml)\n", code)):
            Path(named[1]).write_text(code, "utf-8")


def fails(page):
    with tempfile.TemporaryDirectory() as folder:
        if page.name != "tutorial.md":  # which starts from nothing
            for name in ("sample_scans", "pipelines", "config"):
                shutil.copytree(PROJECT / name, Path(folder, name))
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        command = [sys.executable, str(Path(__file__).resolve()), str(page)]
        done = subprocess.run(
            command, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
    print(page.relative_to(PROJECT), f"failed:\n{done.stdout}{done.stderr}" if done.returncode else "runs")
    return bool(done.returncode)


if __name__ == "__main__":
    if sys.argv[1:]:
        run_page(Path(sys.argv[1]))
    else:
        pages = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]
        with ThreadPoolExecutor(2) as threads:
            sys.exit(
                any(
                    list(
                        threads.map(fails, [page for page in pages if BLOCK.search(page.read_text("utf-8"))])
                    )
                )
            )
