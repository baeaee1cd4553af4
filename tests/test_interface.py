"""What was released stays. To add to it: python -m tests.test_interface > tests/stored/interface.txt"""

import inspect
import warnings
from dataclasses import fields

import qsm_imbalance as qi
from qsm_imbalance._columns import COLUMNS
from qsm_imbalance.cli import COMMANDS, program
from qsm_imbalance.inputs._formats import format_summaries
from qsm_imbalance.pipeline.steps import STEPS
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.writers.models import WRITERS
from tests.support import PROJECT


def interface():
    named = {name: getattr(qi, name) for name in qi.__all__}
    named |= {f"figures.{name}": getattr(qi.figures, name) for name in qi.figures.__all__}
    for name, thing in named.items():
        yield f"python {name}"
        if inspect.isfunction(thing) or name in ("Tree", "Reader", "Writer", "Step", "Scan", "CloudFormat"):
            arguments = inspect.signature(thing).parameters.values()
            for at, argument in enumerate(each for each in arguments if each.name[0] != "_"):
                place = at if argument.kind is argument.POSITIONAL_OR_KEYWORD else "keyword"
                yield f"python {name} {place} {argument.replace(annotation=argument.empty)}"
    for name in COMMANDS:
        yield f"command {name}"
        flags = (flag for parameter in program.get_command(None, name).params for flag in parameter.opts)
        own = (
            flag
            for flag in flags
            if flag.startswith("-") and (name == "score" or flag not in reading_flags())
        )
        yield from (f"command {name} {flag}" for flag in own)
    for name, step in STEPS.by_name.items():
        yield f"step {name}"
        for option in fields(step.options):
            for spelling in filter(None, (option.name, option.metadata["alias"])):
                yield f"step {name} {spelling}={option.default!r}"
    yield from (f"reader {name}" for name in format_summaries())
    yield from (f"writer {name}" for name in WRITERS.by_name)
    yield from (f"column {name} {column}" for name, table in tables().items() for column in table)
    # Some columns take a plot, a stem map or a step. The tests of those show that they are filled.
    yield from (f"column declared {name}" for name, column in COLUMNS.items() if not column.always)


def tables():
    """Real tables. One that extends another is listed by what it adds."""
    tree = grow_tree(0, orders=1)
    scores = [qi.score(tree) | {"tree_id": name, "tree": "a"} for name in "bc"]
    tables = {
        make.__name__: make(tree)
        for make in (qi.score, qi.profile, qi.node_table, qi.branch_table, qi.scale_profile)
    }
    tables |= {
        make.__name__: make(scores)
        for make in (qi.correlations, qi.disagreements, qi.summarize_replicates, qi.flag_replicates)
    }
    tables |= {make.__name__: make(tree) for make in (qi.metrics, qi.limb_table, qi.taper_table)}
    tables["summarize_groups"] = qi.summarize_groups(scores, "tree")
    tables["cluster"] = qi.cluster([scores[0], qi.score(grow_tree(1, orders=1))], groups=2)

    def extend(name, base, table):
        tables[name] = [column for column in table if column not in tables[base]]

    for make in (qi.branch_table, qi.limb_table):
        extend(f"{make.__name__}+metrics", make.__name__, make(tree, metrics=True))
    with warnings.catch_warnings(action="ignore", category=qi.QsmWarning):
        scanned = qi.score(qi.skeletonize(scan_tree(tree, 0, spacing=0.04), intervals=True))
    extend("score+scan", "score", scanned)
    full = [scanned | qi.metrics(tree) | {"tree_id": name, "tree": "a"} for name in "bc"]
    for make in (qi.summarize_replicates, qi.summarize_groups):
        extend(f"{make.__name__}+scan+metrics", make.__name__, make(full, "tree"))
    return tables


def reading_flags():
    """Every command that reads shares these, so they are listed once."""
    return {f"--{option.name.replace('_', '-')}" for option in fields(STEPS["read"].options)}


def test_the_interface_is_as_released():
    released = set((PROJECT / "tests/stored/interface.txt").read_text("utf-8").splitlines())
    present = set(interface())
    assert released - present == set(), "programs rely on these"
    assert present - released == set(), "these are new: add them to the list"


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {qi.__version__}\n" in (PROJECT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {qi.__version__}\n" in (PROJECT / "CHANGELOG.md").read_text("utf-8")


if __name__ == "__main__":
    print("\n".join(interface()))  # noqa: T201
