"""Data frames."""

from dataclasses import replace

import pandas as pd
import pytest

import qsm_imbalance as qi
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read, read_all


@pytest.mark.parametrize("columns", [s.NODES, s.SIMPLEFOREST, s.ARCHI, s.TREEQSM])
@pytest.mark.parametrize(
    "change", [pd.DataFrame.copy, pd.DataFrame.convert_dtypes, lambda frame: frame.astype(str)]
)
def test_any_column_types(columns, change):
    assert_scores(read(change(pd.DataFrame(columns))))


def test_an_index_may_hold_the_ids_and_the_root_may_have_no_parent():
    frame = pd.DataFrame(s.NODES | {"parent": pd.array([None, *s.PARENT[1:]], dtype="Int64")})
    assert_scores(read(frame.set_index("id")))


def test_trees_are_named_by_their_column():
    frame = pd.concat([pd.DataFrame(s.NODES).assign(tree=name) for name in (7.0, 3.0)])
    assert [tree.info.tree_id for tree in read_all(frame)] == ["7", "3"]


@pytest.mark.parametrize(
    "tree",
    [
        s.CONES,
        s.CYLINDERS.with_density(550),
        s.CYLINDERS._with_info(replace(s.CYLINDERS.info, has_volume=False)),
        qi.Tree(s.XYZ, s.PARENT, radius=s.RADIUS, link=s.PARENT == 2),
    ],
    ids=["volume", "mass", "relative", "links"],
)
def test_a_node_table_reads_back(tree):
    assert_scores(read(qi.node_table(tree)), tree, (*s.COMPARED, "mass", "link_length"), 1e-12)


def test_errors_name_the_index():
    frame = pd.DataFrame(s.NODES, index=[*"abcdefgh"]).astype({"x": object})
    frame.loc["c", "x"] = "east"
    with pytest.raises(qi.InputError, match="<DataFrame>: row c, column x: 'east' is not a number"):
        read(frame)


@pytest.mark.parametrize("given", [None, 3, [[0, 0, 0], [0, 0, 1]], s.CYLINDERS])
def test_other_objects_are_refused(given):
    with pytest.raises(qi.UsageError, match="cannot be read here"):
        read(given)


@pytest.mark.parametrize("columns", [s.TREEQSM, s.ARCHI, s.SWC])
def test_a_models_matrix_is_not_taken_for_points(columns):
    with pytest.raises(qi.InputError, match="looks like nodes or cylinders"):
        read(pd.DataFrame(columns).to_numpy())
