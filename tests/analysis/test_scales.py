import numpy as np
import pytest

from qsm_imbalance import Tree, UsageError, harmonize, scale_profile, score
from tests.core.trees import paper_tree


def waving_stem(wavelength):
    z = np.linspace(0, 6, 1201)
    x = 0.05 * wavelength * np.sin(2 * np.pi * z / wavelength)
    return Tree(np.column_stack([x, z]), np.arange(-1, 1200), radius=0.05)


def test_fine_crookedness_fades_with_scale_and_coarse_stays():
    fine, coarse = (scale_profile(waving_stem(wavelength)).set_index("scale") for wavelength in (0.3, 3))
    assert fine.index.tolist() == [0.02, 0.05, 0.1, 0.2, 0.5]
    assert fine["A_l"][0.1] < 0.1 * fine["A_l"][0.02]
    assert coarse["A_l"][0.1] > 0.8 * coarse["A_l"][0.02]


def test_rows_rise_and_hold_the_harmonized_scores():
    table = scale_profile(paper_tree(), np.array([0.5, 0.1, 0.5]))
    assert table["scale"].tolist() == [0.1, 0.5]
    assert table["mu_l"][1] == score(harmonize(paper_tree(), 0.5))["mu_l"]


@pytest.mark.parametrize("scales", [[], [0.1, -1], ["fine"]])
def test_unusable_scales_are_refused(scales):
    with pytest.raises(UsageError):
        scale_profile(paper_tree(), scales)
