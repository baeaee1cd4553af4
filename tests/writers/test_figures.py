import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.quiver import Quiver
from matplotlib.text import Text
from scipy.stats import spearmanr

from qsm_imbalance import figures
from qsm_imbalance._errors import InputError, UsageError
from qsm_imbalance._info import Info, PointSample
from qsm_imbalance.analysis._comparisons import cluster
from qsm_imbalance.analysis._scales import scale_profile
from qsm_imbalance.core._indices import node_imbalance, score
from qsm_imbalance.core._profile import profile
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.tree import Tree
from qsm_imbalance.writers._figure import FigureOptions, sheet_figure

UTM = np.array([512345.6789, 5712345.6789, 80])
FAILED = {"tree_id": "broken", "source": "broken.mat", "error": "cut off"}


def gallows(origin=(0, 0, 0), arm=(2, 0, 3), **info):
    """A stem 3 long and a level arm 2 long, of equal weight."""
    xyz = np.add([[0, 0, 0], [0, 0, 3], arm], origin)
    return Tree(xyz, [-1, 0, 1], [0, 1, 1], radius=[0, 0.2, 0.1], info=Info(**info))


@pytest.fixture(scope="module")
def tree():
    return grow_tree(1, "crooked", orders=1)


@pytest.fixture(scope="module")
def scores():
    trees = [grow_tree(seed, ("upright", "leaning", "crooked")[seed % 3], orders=1) for seed in range(9)]
    places = [{"tree_id": f"T{n}", "base_x": UTM[0] + 7 * n, "base_y": UTM[1] + n * n} for n in range(9)]
    return [score(tree) | place for tree, place in zip(trees, places, strict=True)]


def pixels(figure):
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[::-1, :, :3].astype(int)


def color_at(figure, point):
    image = pixels(figure)
    x, y = figure.axes[0].transData.transform(point).astype(int)
    return image[y, x]


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def line(axes, label):
    return next(line.get_xydata() for line in axes.lines if line.get_label() == label)


def test_a_tree_is_drawn_to_scale_in_the_colors_of_its_statistic():
    figure = figures.tree(gallows(), statistic="mu")
    # A third of the way up the stem, the centroid of what lies above is 0.6 aside and 1.6 ahead.
    expected = colormaps["viridis"](0.6 / np.hypot(0.6, 1.6), bytes=True)[:3]
    assert np.abs(color_at(figure, (0.17, 1)) - expected).max() <= 3
    assert color_at(figure, (0.23, 1)).tolist() == [255, 255, 255]
    assert color_at(figure, (1.5, 3.07)).tolist() == [68, 1, 84]


@pytest.mark.parametrize("arm", [(2, 0, 3), (0, 2, 3), (1.2, -1.6, 3)])
def test_the_view_shows_the_whole_lean_with_centroid_and_plumb_line(arm):
    axes = figures.tree(gallows(UTM, arm)).axes[0]
    np.testing.assert_allclose(line(axes, "centroid"), [[0.5, 2.25]], atol=1e-8)
    np.testing.assert_allclose(line(axes, "plumb line"), [[0.5, 2.25], [0.5, 0]], atol=1e-8)


def test_the_view_can_be_chosen_and_follows_the_growth_axis():
    from_the_north = figures.tree(gallows(), azimuth=180).axes[0]
    np.testing.assert_allclose(line(from_the_north, "centroid"), [[-0.5, 2.25]])
    y_up = gallows()._replace(xyz=gallows().xyz[:, [0, 2, 1]], info=Info(growth_axis=(0, 1, 0)))
    np.testing.assert_allclose(line(figures.tree(y_up).axes[0], "centroid"), [[0.5, 2.25]])
    roots = gallows()._replace(xyz=gallows().xyz * [1, 1, -1], info=Info(growth_axis=(0, 0, -1)))
    np.testing.assert_allclose(line(figures.tree(roots).axes[0], "centroid"), [[0.5, -2.25]])


def test_map_coordinates_do_not_change_the_picture():
    assert np.abs(pixels(figures.tree(gallows())) - pixels(figures.tree(gallows(UTM)))).max() <= 2


@pytest.mark.parametrize(
    ("info", "unit", "label"),
    [
        ({"route": "cylinders"}, None, "0.5 m"),
        ({}, None, "0.5 units"),
        ({"in_meters": True}, None, "0.5 m"),
        ({}, "cm", "0.5 cm"),
    ],
)
def test_the_scale_bar_claims_meters_only_where_they_are_known(info, unit, label):
    figure = figures.tree(gallows(**info), unit=unit)
    assert label in texts(figure)
    assert np.ptp(figure.axes[0].lines[-1].get_xdata()) == pytest.approx(0.5)


def test_the_balanced_version_is_at_the_scale_of_the_original():
    figure = figures.balanced(gallows())
    figure.draw_without_rendering()
    original, twin = (np.diff(axes.transData.transform([(0, 0), (1, 1)]), axis=0) for axes in figure.axes[:2])
    np.testing.assert_allclose(original, twin, rtol=1e-3)
    np.testing.assert_allclose(line(figure.axes[1], "centroid"), [[0, 2.75]], atol=1e-12)


@pytest.mark.parametrize("name", ["tree", "profiles"])
def test_a_harmonized_tree_states_its_scale(name):
    assert getattr(figures, name)(gallows(harmonize_scale=0.1)).get_suptitle() == "tree\nharmonized at 0.1"


def test_profiles_show_the_profiles_table(tree):
    table = profile(tree, "M", max_length=0.2)
    figure = figures.profiles(tree, "M", max_length=0.2)
    for axes, axis in zip(figure.axes, ("height", "path_from_root", "path_to_tip"), strict=True):
        points, average = (line.get_xydata() for line in axes.lines)
        np.testing.assert_array_equal(points, table[["M", axis]])
        np.testing.assert_array_equal(average, table.sort_values(axis, kind="stable")[[f"M_by_{axis}", axis]])
    assert points[:, 0].max() == pytest.approx(node_imbalance(tree, "M").max())


@pytest.mark.parametrize("count_links", [True, False])
def test_profiles_set_links_apart_and_show_them_only_where_they_count(count_links):
    xyz = [[0, 0, 0], [0, 0, 1], [1, 0, 1], [1, 0, 2]]
    tree = Tree(xyz, [-1, 0, 1, 2], radius=0.1, link=[0, 0, 1, 0], count_links=count_links)
    axes = figures.profiles(tree).axes[1]
    path = line(axes, "wood")[:, 1]
    assert not ((path > 1.001) & (path < 2)).any()
    assert ("links over gaps" in [line.get_label() for line in axes.lines]) == count_links


def test_scales_show_the_scale_table(tree):
    axes = figures.scales(tree, scales=[0.1, 0.5]).axes[0]
    expected = scale_profile(tree, [0.1, 0.5])[["scale", "A_l"]]
    np.testing.assert_array_equal(line(axes, "$A_{l}$ harmonized"), expected)
    assert line(axes, "$A_{l}$ as given")[0, 1] == score(tree)["A_l"]


def test_the_scatter_plot_groups_trees_and_leaves_out_failures(scores):
    rows = [row | {"species": ("oak", None)[number % 2]} for number, row in enumerate(scores)]
    figure = figures.internal_external([*rows, FAILED], "A_l", "root_mu", by="species")
    unknown, oaks = (dots.get_offsets() for dots in figure.axes[0].collections)
    np.testing.assert_array_equal(oaks, [[row["root_mu"], row["A_l"]] for row in scores[::2]])
    assert len(unknown) == 4
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["(none)", "oak"]


def test_the_dendrogram_colors_each_leaf_by_its_cluster(scores):
    axes = figures.dendrogram(pd.DataFrame([*scores, FAILED]), groups=3).axes[0]
    names = [label.get_text() for label in axes.get_yticklabels()]
    branches = axes.collections[0]
    leaves = {
        names[round(segment[0, 1])]: to_hex(color)
        for segment, color in zip(branches.get_segments(), branches.get_colors(), strict=True)
        if segment[0, 0] == 0
    }
    clusters = cluster(scores, groups=3).set_index("tree_id")["cluster"]
    assert len(leaves) == 9
    assert len(set(leaves.values())) == len({(color, clusters[name]) for name, color in leaves.items()}) == 3


def test_pairs_show_each_pair_and_its_rank_correlation(scores):
    table = pd.DataFrame(scores)
    axes = np.reshape(figures.pairs(scores).axes, (8, 8))
    np.testing.assert_array_equal(axes[6, 1].collections[0].get_offsets(), table[["alpha_w", "M_l"]])
    assert axes[1, 6].texts[0].get_text().endswith(f"{spearmanr(table['alpha_w'], table['M_l'])[0]:.3f}")


def test_stem_map_arrows_point_along_the_lean_and_scale_with_it():
    arms = [(2, 0, 3), (0, -1, 3), (0, 0, 4)]
    rows = [score(gallows(UTM + 10 * place, arm)) for place, arm in enumerate(arms)]
    arrows = figures.stem_map(rows).findobj(Quiver)[0]
    np.testing.assert_allclose(arrows.X, UTM[0] + [0, 10, 20])
    ratio = np.sqrt(np.arctan2(0.25, 2.25) / np.arctan2(0.5, 2.25))
    np.testing.assert_allclose([arrows.U, arrows.V] / arrows.U[0], [[1, 0, 0], [0, -ratio, 0]], atol=1e-8)


@pytest.mark.parametrize("name", ["internal_external", "dendrogram", "pairs", "stem_map"])
def test_identical_balanced_trees_with_dollars_in_their_name(name):
    rows = [score(gallows(arm=(0, 0, 4), tree_id=r"$\nonsense$"))] * 3
    figure = getattr(figures, name)(rows, *[("A_w", "A_l")] * (name == "pairs"))
    assert pixels(figure).min() < 100
    with pytest.raises(InputError, match="at least"):
        getattr(figures, name)([FAILED])


@pytest.mark.parametrize("name", ["tree", "balanced", "profiles", "scales"])
def test_one_straight_edge_with_dollars_in_its_name(name):
    stick = Tree([[0, 0, 0], [0, 0, 1]], [-1, 0], radius=0.01)
    figure = getattr(figures, name)(stick._with_info(replace(stick.info, tree_id=r"$\nonsense$")))
    assert pixels(figure).min() < 100
    assert figure.get_suptitle() == r"\$\nonsense\$"


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".PDF", b"%PDF")])
def test_saved_bytes_are_always_the_same(tmp_path, monkeypatch, suffix, start):
    saved = []
    for moment in ("0", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", moment)
        saved.append(figures.save(figures.tree(gallows()), tmp_path / moment / f"a{suffix}").read_bytes())
    assert saved[0] == saved[1]
    assert saved[0].startswith(start)
    assert b"/Type3" not in saved[0]


def test_wrong_usage(tmp_path, scores):
    with pytest.raises(UsageError, match="must end in"):
        figures.save(figures.tree(gallows()), tmp_path / "a.bmp")
    with pytest.raises(UsageError, match="Did you mean 'A_w'"):
        figures.stem_map(scores, "Aw")


def test_pyplot_is_never_loaded(tmp_path):
    script = (
        "import sys; from qsm_imbalance import Tree, figures;"
        "figures.save(figures.tree(Tree([[0, 0], [1, 1]], [-1, 0], radius=0.1)), 'a.png');"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_a_rose_counts_the_trees_in_each_direction():
    azimuths = [355, 5, 10, 90, None]
    scores = [score(gallows()) | {"lean_azimuth_deg": each, "kind": "$a"} for each in azimuths]
    (axes,) = figures.rose([*scores, FAILED], by="kind").axes
    counts = {
        round(np.degrees(bar.get_x() + bar.get_width() / 2)): bar.get_height() ** 2 for bar in axes.patches
    }
    assert {at: round(count) for at, count in counts.items() if count} == {0: 3, 90: 1}
    assert axes.get_title().startswith("\\$a\nn = 4, mean 22°, R = 0.80")
    with pytest.raises(InputError, match="holds no directions"):
        figures.rose(scores, "tree_id")


def test_a_viewpoint_turns_the_tree():
    def arm(**viewpoint):
        return np.diff(
            figures.sheet([gallows()], **viewpoint).axes[0].collections[0].get_segments()[1], axis=0
        )

    assert arm() == pytest.approx(np.array([[2, 0]]))
    assert arm(azimuth=180) == pytest.approx(np.array([[-2, 0]]))
    assert arm(azimuth=90, elevation=90) == pytest.approx(np.array([[0, 2]]))
    with pytest.raises(UsageError, match="elevation from -90 to 90"):
        figures.tree(gallows(), elevation=100)


def test_a_sheet_has_one_scale_and_shows_points_and_inferred_wood():
    sample = PointSample(UTM + np.array([[0, 0, 1], [1, 0, 4], [2, 0, 4]]), np.array([0, 1, 1], "u1"), 3)
    scanned = gallows(UTM, sample=sample)._replace(attributes={"inferred": [0, 0, 1]})
    figure = figures.sheet([scanned, gallows(arm=(0, 0, 9))])
    first, second, _ = figure.axes
    scales = {round(np.ptp(axes.get_xlim()) / axes.bbox.width, 9) for axes in figure.axes}
    assert scales == {round(np.ptp(axes.get_ylim()) / axes.bbox.height, 9) for axes in (first, second)}
    assert len(scales) == 1
    assert [len(line.get_xdata()) for line in first.lines] == [1, 2, 0]
    assert [len(set(map(to_hex, axes.collections[0].get_colors()))) for axes in (first, second)] == [2, 1]
    assert "inferred" in [text.get_text() for text in figures.tree(scanned).legends[0].get_texts()]


def test_a_sheet_for_paper_has_pages(tmp_path):
    sheet_figure([gallows(arm=(0, 0, 9))] * 19, FigureOptions(kind="sheet"), tmp_path / "sheet.pdf")
    assert b"/Count 2" in (tmp_path / "sheet.pdf").read_bytes()
