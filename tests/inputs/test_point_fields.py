"""What the fields of a table of points do to the tree."""

import numpy as np
import pytest

import qsm_imbalance as qi

HEIGHTS = np.linspace(0, 3, 31)


def stem(path, name, values):
    rows = np.column_stack(np.broadcast_arrays(0, 0, HEIGHTS, values))
    np.savetxt(path, rows, "%.6g", ",", header=f"x,y,z,{name}", comments="")
    return path


@pytest.mark.parametrize(("role", "radius"), [("radius", 0.08), ("diameter", 0.04)])
def test_a_column_that_is_chosen_as_the_size_gives_the_radius(tmp_path, role, radius):
    path = stem(tmp_path / "a.csv", "thick", 0.08)
    tree = qi.read(path, points="skeleton", columns={role: "thick"})
    np.testing.assert_allclose(tree.radius[tree.parent >= 0], radius)


@pytest.mark.parametrize(("test", "ends"), [("..1", [0, 2]), ("-0.5..", [0.5, 3]), ("-0.5..1", [0.5, 2])])
def test_a_range_is_unbounded_at_its_open_end(tmp_path, test, ends):
    tree = qi.read(stem(tmp_path / "a.csv", "level", HEIGHTS - 1), points="skeleton", where={"level": test})
    assert [tree.xyz[:, 2].min(), tree.xyz[:, 2].max()] == pytest.approx(ends)
