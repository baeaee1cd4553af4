"""The docs stay true: their links lead somewhere, and their lists are complete."""

import re
import runpy

import pytest

import qsm_imbalance as qi
from qsm_imbalance.pipeline.steps import STEPS
from tests.support import PROJECT

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]


def text(name):
    return (PROJECT / name).read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings]


def test_the_references_are_as_the_code_would_write_them():
    pages = runpy.run_path(str(PROJECT / "docs/generate.py"))["pages"]()
    assert [path.name for path, wanted in pages.items() if text(path) != wanted] == [], "run docs/generate.py"


def test_every_public_name_has_an_example():
    """docs/check_examples.py runs them, with those of the other pages."""
    named = runpy.run_path(str(PROJECT / "docs/generate.py"))["public_names"]()
    assert [
        name for name, thing in named.items() if f"qi.{name}" not in thing.__doc__.partition(">>>")[2]
    ] == []


@pytest.mark.parametrize(
    ("page", "names"),
    [("docs/pipelines.md", STEPS.by_name), ("docs/python.md", qi.__all__)],
    ids=["steps", "names"],
)
def test_lists_are_complete(page, names):
    assert [name for name in names if f"`{name}`" not in text(page)] == []


def test_the_home_page_leads_to_every_page():
    pages = [page.relative_to(PROJECT / "docs").as_posix() for page in PAGES[1:]]
    assert [page for page in pages if f"({page})" not in text("docs/index.md")] == ["index.md"]
