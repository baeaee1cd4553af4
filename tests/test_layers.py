"""Imports go one way. Those inside functions count too."""

from graphlib import TopologicalSorter

import grimp
import pytest

PACKAGE = "qsm_imbalance"
BELOW_INPUTS = "_files core points clouds plots skeleton foliage readers analysis"
MAY_IMPORT = {
    "_files": "",
    "core": "",
    "points": "",
    "clouds": "_files",
    "plots": "_files clouds points",
    "skeleton": "points core",
    "foliage": "points core skeleton",
    "readers": "_files core",
    "analysis": "points core skeleton",
    "writers": "_files clouds core analysis",
    "inputs": BELOW_INPUTS,
    "surveys": "_files core inputs writers",
    "pipeline": f"{BELOW_INPUTS} inputs writers surveys",
    "samples": "_files core writers",
    "cloudcompare": "",
    "cli": f"{BELOW_INPUTS} inputs writers surveys pipeline samples cloudcompare",
    "figures": "writers",
    "__main__": "cli",
}


@pytest.fixture(scope="module")
def imports():
    graph = grimp.build_graph(PACKAGE, cache_dir=None)
    return {name: graph.find_modules_directly_imported_by(name) for name in graph.modules - {PACKAGE}}


def layer(module):
    return [*module.split("."), "__init__"][1]


def test_each_folder_imports_only_what_lies_below_it(imports):
    guarded = {*MAY_IMPORT, "__init__", *(layer(name) for name in imports if name.count(".") > 1)}
    wrong = [
        f"{name} imports {other}"
        for name, others in imports.items()
        for other in others
        if layer(other) in guarded - {layer(name), *MAY_IMPORT.get(layer(name), "").split()}
    ]
    assert wrong == []


def test_there_is_no_cycle(imports):
    assert set(TopologicalSorter(imports).static_order()) >= set(imports)
