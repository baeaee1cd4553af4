"""Cores change how long a scan takes, and nothing else."""

import numpy as np

import qsm_imbalance as qi
from qsm_imbalance._threads import cores, in_threads, using_cores
from tests.inputs.test_same_rows import cloud


def test_threads_keep_the_order_and_start_no_further_threads():
    with using_cores(3):
        assert in_threads(lambda item: (item, cores()), range(5)) == [(item, 1) for item in range(5)]
        assert cores() == 3


def test_a_plot_gives_the_same_bytes_on_any_number_of_cores():
    def outcome(count):
        with using_cores(count):
            plot = qi.label_scan(qi.Scan(cloud(2, 0.6)))
            return plot["wood"], qi.score(qi.skeletonize(plot.subset(plot["treeID"] == 1)))

    (wood, row), (wood_again, row_again) = outcome(1), outcome(3)
    assert np.array_equal(wood, wood_again)
    assert row == row_again
