import csv
import pickle

import numpy as np
import pytest

from qsm_imbalance._errors import InputError, NotATreeError, UsageError
from qsm_imbalance._types import INDICES, ROOT_VALUES
from qsm_imbalance.core._indices import score
from qsm_imbalance.tree import Tree
from qsm_imbalance.writers.models import save_model
from tests.clouds.files import (
    EDGES,
    MAP,
    PARENT,
    RADIUS,
    XYZ,
    entries,
    las,
    load,
    obj,
    ply,
    scan,
    true_tree,
)
from tests.support import real_data


def cone_volume(one, other):
    a, b = RADIUS[one], RADIUS[other]
    return np.pi * np.linalg.norm(XYZ[one] - XYZ[other]) * (a * a + a * b + b * b) / 3


def edges_of(tree):
    return [(above, node) for node, above in enumerate(tree.parent.tolist()) if above >= 0]


@pytest.mark.parametrize("order", ["", "<", ">"])
@pytest.mark.parametrize("lists", [None, "uchar", "uint32"])
def test_every_ply_layout_gives_the_same_cones(tmp_path, order, lists):
    tree = load(ply(tmp_path / "a.ply", XYZ + MAP, order=order, lists=lists, radius=RADIUS))
    assert tree.parent.tolist() == PARENT
    assert np.array_equal(tree.xyz, XYZ + MAP)
    assert tree.volume.sum() == pytest.approx(sum(cone_volume(*edge) for edge in EDGES), rel=1e-12)
    assert (tree.info.route, tree.info.format, tree.info.repairs) == ("skeleton", "ply", {})


@pytest.mark.parametrize("order", ["", "<"])
def test_lists_of_any_length_are_polylines_even_after_mixed_faces(tmp_path, order):
    faces = [(0, 1, 2), (0, 1, 2, 3), (1, 2, 3)]
    path = ply(tmp_path / "a.ply", edges=[(4, 3, 0, 1), (0, 2)], order=order, lists="uchar", faces=faces)
    assert load(path).parent.tolist() == PARENT


@pytest.mark.parametrize("write", [ply, obj])
@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("\n", "\r\n\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(" ", "\t").replace("\n", " \n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(".", ",").rstrip().encode(),
    ],
)
def test_text_as_editors_save_it(tmp_path, write, resave):
    path = write(tmp_path / "a")
    path.write_bytes(resave(path.read_text()))
    tree = load(path)
    assert np.array_equal(tree.xyz, XYZ)
    assert tree.parent.tolist() == PARENT


def test_obj_polylines_with_relative_numbers_textures_and_continued_lines(tmp_path):
    path = obj(tmp_path / "a.obj", lines=[])
    path.write_text(f"# a tree\no tree\n{path.read_text()}vt 0 0\nl -1 -2 \\\n 1 2 # stem\nl 1/1 3/1\n")
    assert load(path).parent.tolist() == PARENT


def test_without_radii_it_is_a_pipe_model_that_claims_a_volume_only_when_sized(tmp_path):
    path = obj(tmp_path / "a.obj")
    bare, sized = score(load(path)), score(load(path, base_radius=0.1))
    assert (bare["weighting"], bare["volume"]) == ("pipe model", None)
    assert sized["volume"] > 0
    assert sized["A_w"] == pytest.approx(bare["A_w"])


def test_radii_are_fitted_from_a_scan_with_the_same_units_and_filter(tmp_path):
    tree, wood = true_tree(), scan()
    path = obj(tmp_path / "a.obj", 100 * tree.xyz, edges_of(tree))
    cloud = las(
        tmp_path / "a.las", 100 * np.vstack([wood, wood * 1.3]), user_data=np.repeat([1, 2], len(wood))
    )
    fitted = load(path, scan=str(cloud), units="cm", where={"user_data": "1"})
    assert score(fitted)["volume"] == pytest.approx(tree.volume.sum(), rel=0.15)
    with pytest.raises(InputError, match=r"a\.obj: .*absent\.las: no such file"):
        load(path, scan=str(tmp_path / "absent.las"))


def test_separate_chains_join_at_the_copy_of_their_fork(tmp_path):
    rows = [4, 3, 0, 1, 0, 2]
    tree = load(ply(tmp_path / "a.ply", XYZ[rows], [(0, 1), (1, 2), (2, 3), (4, 5)], radius=RADIUS[rows]))
    assert tree.parent.tolist() == [-1, 0, 1, 2, 2]
    assert tree.info.repairs == {"pieces joined at shared vertices": 1}
    assert not tree.link.any()


def test_edges_that_each_have_their_own_vertices_are_welded(tmp_path):
    tree = load(obj(tmp_path / "a.obj", XYZ[np.ravel(EDGES)], np.arange(8).reshape(4, 2)))
    assert score(tree)["A_l"] == pytest.approx(score(load(obj(tmp_path / "b.obj")))["A_l"], abs=1e-14)


def test_connected_vertices_that_coincide_stay_apart(tmp_path):
    tree = load(obj(tmp_path / "a.obj", [*XYZ, XYZ[1]], [*EDGES, (2, 5)]))
    assert tree.parent.tolist() == [*PARENT, 2]


def test_a_cycle_loses_its_longest_edge_or_with_radii_its_thinnest(tmp_path):
    tree = load(obj(tmp_path / "a.obj", lines=[(1, 2), *EDGES, (3, 4), (2, 2)]))
    assert tree.parent.tolist() == PARENT
    assert tree.info.repairs == {"repeated or looping edges dropped": 2, "cycles broken": 1}
    assert "Breaking cycles removed" in tree.info.warnings[0]
    thin_fork = np.array([0.1, 0.15, 0.2, 0.3, 0.4])
    assert load(ply(tmp_path / "a.ply", edges=[(1, 2), *EDGES], radius=thin_fork)).parent.tolist() == [
        3,
        2,
        0,
        4,
        -1,
    ]


def test_loose_twigs_hang_on_their_loose_branch_and_are_reported(tmp_path):
    stem, branch, twig = [[0, 0, 0], [0, 0, 2], [0, 0, 4]], [[2, 0, 3], [0.1, 0, 2]], [[2, 0, 3.1], [2, 0, 4]]
    path = obj(tmp_path / "a.obj", [*stem, *branch, *twig, [9, 9, -9]], [(0, 1, 2), (3, 4), (6, 5)])
    tree = load(path)
    assert tree.parent.tolist() == [-1, 0, 1, 4, 1, 3, 5]
    assert np.flatnonzero(tree.link).tolist() == [4, 5]
    assert tree.info.repairs == {"vertices without edges dropped": 1, "detached pieces attached": 2}
    assert len(load(path, detached="drop")) == 3
    with pytest.raises(InputError, match="2 detached pieces"):
        load(path, detached="error")


def test_a_chain_hangs_by_its_start_although_its_tip_is_nearer_to_other_wood(tmp_path):
    xyz = [[0, 0, 0], [0, 0, 2], [0, 0, 4], [0.2, 0, 2], [1, 0, 3], [0.1, 0, 4]]
    assert load(obj(tmp_path / "a.obj", xyz, [(0, 1, 2), (3, 4, 5)])).parent.tolist() == [-1, 0, 1, 1, 3, 4]


def test_a_branch_that_hangs_below_the_base_is_not_the_root(tmp_path):
    xyz = [[0, 0, 0], [0, 0, 4], [0, 0, 6], [3, 0, 5], [4, 0, -0.5], [-4, 0, 9], [1, 3, 9]]
    path = obj(tmp_path / "a.obj", xyz, [(0, 1, 2, 5), (1, 3, 4), (2, 6)])
    assert load(path).root == 0
    assert "hanging branch" in load(path).info.warnings[0]
    assert load(path, root=(4, 0, 0)).root == 4


def test_the_root_is_given_in_the_files_own_coordinates(tmp_path):
    path = obj(tmp_path / "a.obj", 100 * XYZ)
    assert load(path, units="cm", root=(100, 0, 290)).root == 1
    with pytest.raises(InputError, match=r"far outside.*lowest point is at 0,0,0"):
        load(path, root=tuple(MAP))
    with pytest.raises(UsageError, match="position"):
        load(path, root=3)


def test_the_thickest_end_is_the_base_whichever_way_is_up(tmp_path):
    assert load(ply(tmp_path / "a.ply", -XYZ, radius=RADIUS**2)).root == 4


@pytest.mark.parametrize(
    ("turn", "axis", "remedy"),
    [
        ([[1, 0, 0], [0, 0, -1], [0, 1, 0]], "y", {"up": "y"}),
        (np.diag([1, -1, -1]), "-z", {"growth_axis": "-z"}),
    ],
)
def test_a_skeleton_along_another_axis_is_not_rooted_at_a_twig_in_silence(tmp_path, turn, axis, remedy):
    tree = true_tree()
    path = obj(tmp_path / "a.obj", tree.xyz @ turn, edges_of(tree))
    assert any(f"--up={axis}" in warning for warning in load(path).info.warnings)
    righted = load(path, **remedy)
    assert (righted.root, righted.info.warnings) == (tree.root, ())


@pytest.mark.parametrize("suffix", [".ply", ".obj"])
def test_our_own_skeletons_keep_their_root(tmp_path, suffix):
    hanging = Tree(-XYZ, PARENT, radius=0.1)
    save_model(hanging, tmp_path / f"a{suffix}")
    tree = load(tmp_path / f"a{suffix}")
    assert np.array_equal(tree.xyz[tree.root], hanging.xyz[hanging.root])
    assert score(tree)["length"] == pytest.approx(score(hanging)["length"])


def test_a_model_can_be_built_in_another_process(tmp_path):
    (entry,) = entries(ply(tmp_path / "a.ply"))
    assert pickle.loads(pickle.dumps(entry)).load().parent.tolist() == PARENT


def test_meshes_are_named_as_such(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3\n")
    for path in (tmp_path / "a.obj", ply(tmp_path / "a.ply", edges=[], faces=[(0, 1, 2)], order="<")):
        with pytest.raises(NotATreeError, match=r"surface mesh.*Use the cylinder model"):
            load(path)
    with pytest.raises(NotATreeError, match="wireframe"):
        load(obj(tmp_path / "b.obj", lines=[(a, b) for a in range(5) for b in range(a)]))
    with pytest.raises(NotATreeError, match=r"no lines.*points="):
        load(obj(tmp_path / "c.obj", lines=[]))


@pytest.mark.parametrize(
    ("write", "old", "new", "message"),
    [
        (ply, "4 3\n", "5 3\n", "name vertex 5, but its 5 vertices count from 0"),
        (ply, "4 3\n", "", "only 3 of the 4 rows of 'edge'"),
        (ply, "edge 4", "edge 3", "more than its header announces"),
        (ply, "vertex 5", "vertex 6", "line 19, '0 1', is no row of 'vertex'"),
        (ply, "vertex 5", "vertex 99999999999", "the limit is"),
        (ply, "double y", "real y", "line 6 of its PLY header"),
        (ply, "0.25", "nan", "node 3: the position is missing"),
        (obj, "l 5 4", "l 0 4", "line 9, 'l 0 4'"),
        (obj, "l 5 4", "l 6 4", "name vertex 6, but its 5 vertices count from 1"),
        (obj, "0.25", "", "line 4"),
    ],
)
def test_faults_are_named(tmp_path, write, old, new, message):
    path = write(tmp_path / "a")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load(path)


def test_adtree_skeletons_give_the_expected_values():
    with real_data("expected_models.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if "ply_skeleton" in row["file"]]
    assert len(rows) == 2
    for row in rows:
        found = score(load(real_data(row["file"])))
        for name in ("volume", "length", *INDICES, *ROOT_VALUES):
            assert found[name] == pytest.approx(float(row[name]), rel=1e-6)


@pytest.mark.parametrize(("name", "edges", "root"), [("tree1", 7103, 2492), ("LAS00_9", 4467, 403)])
def test_the_adtree_fork_keeps_every_edge_and_is_rooted_at_its_base(name, edges, root):
    tree = load(real_data(f"models/ply_skeleton/AdTreeFork__{name}_skeleton.ply"))
    assert (len(tree) - 1, tree.root) == (edges, root)
    assert any("too coarse" in warning for warning in tree.info.warnings) == (name == "LAS00_9")
