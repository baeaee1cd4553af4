"""Flags that choose a part of a tree or of its table."""

import numpy as np

import qsm_imbalance as qi


def test_top_keeps_the_branches_with_the_largest_share(cli, models):
    shares = sorted(qi.branch_table(qi.read("models/crooked.txt"))["share"], reverse=True)
    listed = cli("branches", "models/crooked.txt", "--top", 4, "--json").json
    assert [row["share"] for row in listed] == shares[:4]


def test_convert_keeps_a_subtree_and_subdivides_it(cli, models):
    assert (
        cli("convert", "models/crooked.txt", "--subtree", 20, "--subdivide", 0.05, "-o", "a.csv").status == 0
    )
    expected = qi.subdivide(qi.subtree(qi.read("models/crooked.txt"), 20), 0.05)
    np.testing.assert_allclose(qi.read("a.csv").xyz, expected.xyz, atol=1e-12)
