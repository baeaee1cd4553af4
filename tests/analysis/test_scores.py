from functools import partial

import pytest

import qsm_imbalance as qi
from tests.core.trees import paper_tree, random_tree

ANALYSES = (
    *(partial(qi.cluster, groups=2), qi.correlations, qi.disagreements),
    *(qi.summarize_replicates, partial(qi.summarize_groups, by="format")),
)


def rows(scales):
    trees = (random_tree(seed) for seed in range(len(scales)))
    trees = (qi.harmonize(tree, scale) if scale else tree for tree, scale in zip(trees, scales, strict=True))
    return (qi.score(tree) | {"tree": f"tree {number // 2}"} for number, tree in enumerate(trees))


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_scale_stands_in_every_analysis(analysis):
    assert set(analysis(rows([0.1] * 4))["harmonize_scale"]) == {0.1}
    assert "harmonize_scale" not in analysis(rows([None] * 4))


@pytest.mark.parametrize("table", [qi.profile, qi.node_table, qi.branch_table, qi.limb_table])
def test_the_scale_stands_in_every_table_of_a_tree(table):
    assert set(table(qi.harmonize(paper_tree(), 0.1))["harmonize_scale"]) == {0.1}


def test_a_mixture_of_scales_is_named_as_one():
    scales = [0.1, 0.1, 0.1, None, 0.1, 0.2]
    assert qi.summarize_replicates(rows(scales))["harmonize_scale"].tolist() == [0.1, "mixed", "mixed"]
    assert set(qi.correlations(rows(scales))["harmonize_scale"]) == {"mixed"}
