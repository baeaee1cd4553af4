"""The docs stay true: their links lead somewhere, their examples run, and their lists are complete."""

import re
import shlex
import shutil

import pytest

import qsm_imbalance as qi
from qsm_imbalance._columns import SCORE_COLUMNS
from qsm_imbalance.cli import program
from qsm_imbalance.pipeline._config import load_pipeline
from qsm_imbalance.pipeline.steps import STEPS
from tests.support import PROJECT

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]


def text(name):
    return (PROJECT / name).read_text("utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text(name), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings]


def test_every_command_shown_parses():
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("qsm-imbalance ")]
    assert len(commands) > 15
    for name, *arguments in commands:
        assert program.get_command(None, name).make_context(name, arguments).params


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/method.md"])
def test_python_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(PROJECT / "sample_scans", tmp_path / "sample_scans")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert qi.score(names["tree"])["A_w"] > 0


def test_the_pipeline_example_is_valid(tmp_path):
    (tmp_path / "study.yaml").write_text(blocks("docs/pipelines.md", "yaml")[0])
    assert len(load_pipeline(tmp_path / "study.yaml").calls) == 10


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("docs/results.md", SCORE_COLUMNS),
        ("docs/pipelines.md", STEPS.by_name),
        ("docs/python.md", qi.__all__),
    ],
    ids=["columns", "steps", "names"],
)
def test_lists_are_complete(page, names):
    assert [name for name in names if f"`{name}`" not in text(page)] == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text("README.md")] == []
