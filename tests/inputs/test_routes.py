"""Scan, skeleton points, plot, or none of them."""

import pickle

import laspy
import numpy as np
import pytest

from qsm_imbalance._errors import InputError, NotATreeError, QsmWarning
from qsm_imbalance.core._indices import score
from qsm_imbalance.core._operations import subdivide
from qsm_imbalance.inputs._read import read, read_all
from tests.clouds.files import (
    MAP,
    center_line,
    entries,
    las,
    load,
    ply,
    points_of,
    scan,
    table,
    true_tree,
)
from tests.support import real_data

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance._errors.QsmWarning")


def plot(path, ids, **options):
    """A tree for each id, 6 m apart. The last is sparse."""
    clouds = [scan() + MAP + [6 * at, 0, 0] for at in range(len(ids))]
    clouds[-1] = clouds[-1][:12]
    return las(path, np.vstack(clouds), treeID=np.repeat(ids, [len(cloud) for cloud in clouds]), **options)


def test_a_scan_gives_its_tree_from_a_file_an_array_or_laspy(tmp_path):
    path = las(tmp_path / "a.laz", scan() + MAP)
    found = score(load(path))
    assert (found["route"], found["format"]) == ("scan", "las")
    assert found["volume"] == pytest.approx(true_tree().volume.sum(), rel=0.2)
    assert found["base_y"] == pytest.approx(MAP[1], abs=0.1)
    for given in (laspy.read(path), laspy.read(path).xyz):
        assert score(read(given))["A_w"] == found["A_w"]


def test_a_scan_in_other_units_with_y_up_is_placed_once(tmp_path):
    x, y, z = 100 * scan().T
    tree = load(table(tmp_path / "a.xyz", np.column_stack([x, z, -y])), units="cm", up="y")
    assert np.ptp(tree.xyz[:, 2]) == pytest.approx(np.ptp(z) / 100, rel=0.05)


@pytest.mark.parametrize(("header", "scale"), [("x y z radius", 1), ("x y z diameter_mm", 2000), ("", 1)])
def test_skeleton_points_keep_their_radii(tmp_path, header, scale):
    tree = load(table(tmp_path / "a.txt", center_line() * [1, 1, 1, scale], header))
    assert tree.info.route == "skeleton points"
    assert tree.volume.sum() == pytest.approx(true_tree().volume.sum(), rel=0.1)
    assert any("taken for the radius" in warning for warning in tree.info.warnings) == (not header)


@pytest.mark.parametrize("header", ["x y z r g b", ""])
def test_red_is_no_radius(tmp_path, header):
    line = center_line()
    tree = load(table(tmp_path / "a.txt", np.column_stack([line[:, :3], np.full((len(line), 3), 9)]), header))
    assert (tree.info.route, tree.info.has_volume) == ("skeleton points", False)


def test_skeleton_points_take_a_root_and_a_scan(tmp_path):
    line = center_line()[:, :3]
    path, top = ply(tmp_path / "a.ply", line, []), line[line[:, 2].argmax()]
    tree = load(path, root=tuple(top))
    assert tree.xyz[tree.root] == pytest.approx(top, abs=0.02)
    fitted = load(path, scan=str(las(tmp_path / "a.las", scan())))
    assert score(fitted)["volume"] == pytest.approx(true_tree().volume.sum(), rel=0.2)


def test_the_guess_heeds_a_scanners_fields_and_can_be_overridden(tmp_path):
    line = center_line()[:, :3]
    path = las(tmp_path / "a.las", line, intensity=np.arange(len(line)))
    assert entries(path)[0].model.build.func.__name__ == "fit_scan"
    assert load(path, points="skeleton").info.route == "skeleton points"
    bare = las(tmp_path / "b.las", line)
    assert entries(bare, points="scan")[0].model.build.func.__name__ == "fit_scan"


def test_coordinates_in_degrees_or_in_coarse_steps_are_pointed_out(tmp_path):
    with pytest.raises(InputError, match="degrees"):
        load(table(tmp_path / "a.xyz", scan() / [1e5, 1e5, 1] + [7, 51, 0]), points="scan")
    tree = load(
        ply(tmp_path / "a.ply", (scan() + np.array([300_000, 0, 0])).astype(np.float32), []), points="scan"
    )
    assert any("x coordinates come in steps of 0.031" in warning for warning in tree.info.warnings)


def lookalikes():
    tree, random = true_tree(), np.random.default_rng(0)
    rows, wood = np.arange(len(tree)), tree.parent >= 0
    nodes = np.column_stack([tree.xyz, tree.radius, rows + 1, tree.parent + 1])
    start, end, sizes = tree.xyz[tree.parent][wood], tree.xyz[wood], np.c_[tree.radius, tree.length][wood]
    measured = random.uniform(1, 30, (600, 4))
    return {
        "nodes": (nodes[:, [4, 0, 1, 2, 3, 5]], ""),
        "shuffled nodes": (random.permutation(nodes), ""),
        "nodes without ids": (np.column_stack([tree.xyz, tree.parent]), ""),
        "nodes with an odd parent": (nodes[:, [0, 1, 2, 5]], "x y z its_parent"),
        "cylinders by their ends": (np.column_stack([start, end, sizes]), ""),
        "cylinders by their axes": (np.column_stack([start, (end - start) / sizes[:, 1:], sizes]), ""),
        "cylinders with sizes first": (np.column_stack([sizes, start]), ""),
        "branches": (np.column_stack([random.integers(0, 5, (600, 2)), measured]), ""),
        "results": (np.column_stack([tree.xyz, sizes[0] * tree.xyz[:, :2]]), "x y z alpha mu"),
        "stem map": (measured, "x y z DBH_cm"),
        "field table": (measured, "dbh height crown age"),
        "a few numbers": (measured[:12, :3], ""),
    }


@pytest.mark.parametrize("kind", lookalikes())
def test_other_tables_are_not_taken_for_clouds(tmp_path, kind):
    with pytest.raises(InputError) as refused:
        load(table(tmp_path / "a.txt", *lookalikes()[kind]))
    is_model = "nodes" in kind or "cylinders" in kind
    assert isinstance(refused.value, NotATreeError) != is_model


def test_a_small_cloud_that_is_no_tree_names_the_other_route(tmp_path):
    with pytest.raises(InputError, match=r"sparse.*points=.skeleton"):
        load(table(tmp_path / "a.xyz", np.random.default_rng(0).random((100, 3))))


def test_a_refused_table_is_read_once_it_is_said_to_be_points(tmp_path):
    path = table(tmp_path / "a.txt", [[0, 0, 0], [0, 0, 0.5], [1, 0, 1.5]])
    with pytest.raises(InputError, match=r"points=.skeleton"):
        load(path)
    assert load(path, points="skeleton").info.route == "skeleton points"


def test_a_plot_splits_into_models_that_hold_their_own_points_and_fail_alone(tmp_path):
    found = entries(plot(tmp_path / "plot.laz", [10, 2, 7]), tree_field="TreeID")
    assert [entry.tree_id for entry in found] == ["plot_2", "plot_7", "plot_10"]
    assert len(pickle.dumps(found[1])) < 5_000
    tree = pickle.loads(pickle.dumps(found[0])).load()
    assert tree.xyz[tree.root, 0] == pytest.approx(MAP[0] + 6, abs=0.1)
    with pytest.raises(InputError, match=r"plot\.laz, tree 7: .*sparse"):
        found[1].load()


@pytest.mark.parametrize(
    ("ids", "no_data"),
    [
        (np.array([np.nan, np.finfo(float).max, 4, -9999]), None),
        (np.array([2**31 - 1, -1, 4], dtype=np.int32), None),
        (np.array([65535, 4], dtype=np.uint16), None),
        (np.array([99, 4], dtype=np.uint8), 99),
    ],
)
def test_ids_that_mean_no_tree_are_skipped(tmp_path, ids, no_data):
    found = entries(plot(tmp_path / "a.las", ids, no_data=no_data), tree_field="treeID")
    assert [entry.model.label for entry in found] == ["4"]


def test_id_0_is_a_tree_unless_it_lies_under_the_others(tmp_path):
    found = entries(plot(tmp_path / "a.las", [0, 1, 2]), tree_field="treeID")
    assert [entry.model.label for entry in found] == ["0", "1", "2"]
    ground = np.random.default_rng(0).uniform([-5, -5, 0], [3, 5, 0.5], (500, 3))
    xyz = np.vstack([ground, scan(), scan() + np.array([6, 0, 0])])
    path = las(tmp_path / "b.las", xyz, treeID=np.repeat([0, 1, 2], [500, len(scan()), len(scan())]))
    found = entries(path, tree_field="treeID")
    assert [entry.model.label for entry in found] == ["1", "2"]
    assert points_of(found[0]).info.repairs == {"points of id 0 left out as no tree": 500}


def test_words_can_be_ids_but_measurements_cannot(tmp_path):
    rows = [f"{x},{y},{z},{name},{z}" for name in ("oak", "NA", "ash") for x, y, z in scan()[::9]]
    (tmp_path / "a.csv").write_text("\n".join(["x,y,z,name,hag", *rows]))
    assert [entry.tree_id for entry in entries(tmp_path / "a.csv", tree_field="name")] == ["a_ash", "a_oak"]
    with pytest.raises(InputError, match="measurements"):
        entries(tmp_path / "a.csv", tree_field="hag")


def test_a_segmented_plot_is_not_modeled_as_one_tree(tmp_path):
    assert [entry.tree_id for entry in entries(plot(tmp_path / "a.las", [1, 2, 3]))] == ["a_1", "a_2", "a_3"]
    assert len(points_of(entries(tmp_path / "a.las", where={"treeID": "2"})[0]).xyz) == len(scan())
    (entry,) = entries(plot(tmp_path / "b.las", [1, 2]))
    assert "12 points of other trees" in points_of(entry).info.warnings[0]


def test_in_a_folder_meshes_and_tables_are_skipped_with_a_note(tmp_path):
    ply(tmp_path / "skeleton.ply")
    ply(tmp_path / "mesh.ply", edges=[], faces=[(0, 1, 2)])
    table(tmp_path / "stems.txt", *lookalikes()["stem map"])
    with pytest.warns(QsmWarning, match="Skipped") as notes:
        assert [tree.info.tree_id for tree in read_all(tmp_path)] == ["skeleton"]
    assert len(notes) == 2


def test_arrays_of_another_shape_are_explained():
    with pytest.raises(InputError, match=r"shape \(3, 500\).*Transpose"):
        read(scan()[:500].T)


def test_the_real_plot_has_205_trees_of_which_the_sparse_give_a_reason():
    found = entries(real_data("scans/lidr_MixedConifer.laz"), tree_field="treeID")
    assert [entry.model.label for entry in found] == [str(number) for number in range(1, 206)]
    assert sum(len(points_of(entry).xyz) for entry in found) == 37_657 - 8_296
    for entry in sorted(found, key=lambda entry: len(points_of(entry).xyz))[:100]:
        with pytest.raises(InputError, match="sparse"):
            entry.load()


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("adtree_tree33.xyz", 10_005),
        ("adtree_tree7.xyz", 15_130),
        ("arbor_tree_qsm.laz", 145_910),
        ("archi_tree_1.las", 20_198),
        ("itsme_pc_tree.las", 30_826),
        ("itsme_pc_tree.ply", 30_826),
        ("pytlidar_tree_2.las", 73_641),
        ("rtwig_cloud.txt", 14_667),
        ("treels_pine.laz", 73_851),
        ("voxr_t0.asc", 49_054),
    ],
)
def test_every_real_scan_gives_a_tree_from_all_its_points(name, count):
    (entry,) = entries(real_data(f"scans/{name}"))
    xyz, tree = points_of(entry).xyz, entry.load()
    assert (len(xyz), tree.info.route) == (count, "scan")
    assert np.ptp(tree.xyz[:, 2]) > 0.8 * np.ptp(np.percentile(xyz[:, 2], [0.1, 99.9]))


def test_center_lines_that_are_modeled_as_a_scan_get_a_warning():
    lines = subdivide(true_tree(), 0.004).xyz
    assert "--points skeleton" in read(lines, points="scan").info.warnings_text
    assert "--points skeleton" not in read(scan()).info.warnings_text


def test_among_plots_a_file_without_the_tree_field_is_one_tree(tmp_path):
    las(tmp_path / "plot.las", np.vstack([scan(), scan() + 9]), tag=np.repeat([4, 5], len(scan())))
    las(tmp_path / "single.las", scan())
    with pytest.warns(QsmWarning) as notes:
        ids = [tree.info.tree_id for tree in read_all(tmp_path, tree_field="tag")]
    assert ids == ["plot_4", "plot_5", "single"]
    assert sum("has no field 'tag'" in str(note.message) for note in notes) == 1
    with pytest.raises(InputError, match="no field 'tag'"):
        list(read_all(tmp_path / "single.las", tree_field="tag"))
