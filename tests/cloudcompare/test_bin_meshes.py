import struct

import numpy as np
import pytest
import trimesh

import qsm_imbalance as qi
from qsm_imbalance._info import Info
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.writers._bin_trees import color_scales
from qsm_imbalance.writers._scene import ColorOptions
from tests.cloudcompare.reading import UTM, cloudcompare, opened, ply_columns

NAMES = ["Bök no 1", "樹 2", "dub 🌳"]


def grown(seed=3, name="oak", at=UTM):
    tree = grow_tree(seed, "crooked", orders=1)
    return tree._replace(xyz=tree.xyz - tree.xyz[tree.root] + at, info=Info(tree_id=name))


def hook(at=UTM, ids=(0, 41, 42)):
    """Its centroid is at (1, 0, 1.5) from the root."""
    xyz = np.add([[0, 0, 0], [0, 0, 2], [4, 0, 2]], at)
    return qi.Tree(xyz, [-1, 0, 1], [0, 1, 1], radius=[0, 0.1, 0.1], attributes={"source_id": ids})


def qt_text(text):
    encoded = text.encode("utf-16-be")
    return struct.pack(">I", len(encoded)) + encoded


def saved_again(path):
    """The first mesh as CloudCompare itself writes it."""
    _, folder = cloudcompare(path, "-M_EXPORT_FMT BIN -SAVE_MESHES FILE again.bin")
    return (folder / "again.bin").read_bytes()


@pytest.mark.parametrize("count", [1, 3])
def test_cloudcompare_finds_the_faces_values_and_map_coordinates_of_the_ply(tmp_path, count):
    trees = [grown(seed, NAMES[seed], UTM + 30 * seed) for seed in range(count)]
    for name in ("Wäldchen.bin", "a.ply"):
        qi.write_mesh(trees if count > 1 else trees[0], tmp_path / name, statistic="mu", resolution=7)
    found, ply = opened(tmp_path / "Wäldchen.bin"), ply_columns(tmp_path / "a.ply")
    assert found.mesh_names == NAMES[:count]
    starts = np.cumsum([0, *(len(mesh["xyz"]) for mesh in found.meshes)])
    for mesh, start in zip(found.meshes, starts, strict=False):
        mesh["faces"] = mesh["faces"] + start
    assert found.meshes[0].keys() == ply.keys()
    assert next(name for name in found.meshes[0] if name not in ("nx", "ny", "nz")) == "mu"
    for name, expected in ply.items():
        tolerance = {"xyz": 5e-5, "nx": 0.02, "ny": 0.02, "nz": 0.02}.get(name, 0)
        joined = np.concatenate([mesh[name] for mesh in found.meshes])
        np.testing.assert_allclose(joined, expected, rtol=0, atol=tolerance, err_msg=name)


def test_the_plumb_line_hangs_from_the_centroid_and_the_balanced_version_shares_it(tmp_path):
    qi.write_mesh(hook(), tmp_path / "a.bin", balanced=True)
    found = opened(tmp_path / "a.bin")
    assert found.mesh_names == ["tree", "tree_balanced"]
    centroid, line = (cloud["xyz"] - UTM for cloud in found.clouds)
    np.testing.assert_allclose(centroid, [[1, 0, 1.5]], atol=5e-5)
    np.testing.assert_allclose(line, [[1, 0, 1.5], [1, 0, 0], [0, 0, 0]], atol=5e-5)


def test_cloudcompare_keeps_the_scores_the_scale_and_the_given_shift(tmp_path):
    tree, shift = grown(name=NAMES[0]), (-512300.5, -5712300.25, -100)
    qi.write_mesh(tree, tmp_path / "a.bin", range=(0.1, 0.7), shift=shift, shift_scale=2.5)
    again, scores = saved_again(tmp_path / "a.bin"), qi.score(tree)
    assert qt_text("A_w") + struct.pack(">Ixd", 6, scores["A_w"]) in again
    assert qt_text("n_edges") + struct.pack(">Ixq", 4, len(tree) - 1) in again
    assert qt_text("tree_id") + struct.pack(">Ix", 10) + qt_text(NAMES[0]) in again
    assert struct.pack("<4d", *shift, 2.5) in again
    assert struct.pack("<2d", np.float32(0.1), np.float32(0.7)) in again  # the field's saturation
    assert color_scales(ColorOptions(range=(0.1, 0.7)))["A"].packed() in again
    mesh = opened(tmp_path / "a.bin").meshes[0]
    np.testing.assert_allclose(mesh["xyz"], qi.to_trimesh(tree, range=(0.1, 0.7)).vertices, rtol=0, atol=2e-5)


def test_large_ids_stay_exact(tmp_path):
    qi.write_mesh(hook(ids=[0, 2**24 + 1, 2**24 + 3]), tmp_path / "a.bin")
    _, folder = cloudcompare(
        tmp_path / "a.bin", "-CLEAR_CLOUDS -EXTRACT_VERTICES -C_EXPORT_FMT ASC -SAVE_CLOUDS FILE a.txt"
    )
    assert set(np.loadtxt(folder / "a.txt")[:, -5]) == {2**24 + 1, 2**24 + 3}


def test_colors_only_leaves_the_fields_out(tmp_path):
    qi.write_mesh(hook(), tmp_path / "a.bin", colors_only=True)
    assert opened(tmp_path / "a.bin").meshes[0].keys() == {"xyz", "rgb", "faces", "nx", "ny", "nz"}


def test_the_scale_is_light_enough_for_a_black_background_and_still_rises():
    luminance = color_scales(ColorOptions())["A"].colors / 255
    luminance = luminance**2.2 @ [0.2126, 0.7152, 0.0722]
    assert (luminance[0] + 0.05) / 0.05 > 3  # WCAG's least contrast for graphics
    assert (np.diff(luminance[::10]) > 0).all()


def test_trees_too_far_apart_for_one_shift_are_reported(tmp_path):
    with pytest.warns(qi.QsmWarning, match="rounded to steps of 0.062"):
        qi.write_mesh([hook(), hook(UTM + 600_000)], tmp_path / "a.bin")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.ply", {"shift": (1, 2, 3)}, "only a .bin"),
        ("a.bin", {"shift": (1, 2)}, "three numbers"),
        ("a.bin", {"shift": (1, 2, np.nan)}, "three numbers"),
        ("a.bin", {"shift_scale": 0}, "positive"),
        ("a.obj", {"y_up": True}, "only a .glb"),
    ],
)
def test_options_that_cannot_hold_are_refused(tmp_path, name, options, message):
    with pytest.raises(qi.UsageError, match=message):
        qi.write_mesh(hook(), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_a_glb_can_stand_upright_in_viewers_with_y_up(tmp_path):
    qi.write_mesh(hook(), tmp_path / "a.glb", y_up=True)
    x, y, z = qi.to_trimesh(hook()).vertices.T
    turned = trimesh.load(tmp_path / "a.glb", process=False).to_geometry().vertices
    np.testing.assert_allclose(turned, np.column_stack([x, z, -y]), rtol=0, atol=1e-5)


def test_of_a_plot_the_tree_with_the_highest_value_draws_the_bar(tmp_path):
    straight = qi.Tree(UTM + np.array([[0, 0, 0], [0, 0, 1], [0, 0, 2]]), [-1, 0, 1], radius=[0, 0.1, 0.1])
    qi.write_mesh([straight, hook()], tmp_path / "a.bin")
    _, folder = cloudcompare(tmp_path / "a.bin", "-M_EXPORT_FMT BIN -SAVE_MESHES")
    last_field_and_bar = struct.pack("<Id?i", 256, 0, True, 0)
    assert [last_field_and_bar in path.read_bytes() for path in sorted(folder.glob("in_*.bin"))] == [
        False,
        True,
    ]


def test_inferred_wood_is_a_mesh_of_its_own(tmp_path):
    seen = hook()
    tree = seen._replace(attributes={**seen.attributes, "inferred": [0, 0, 1]})
    qi.write_mesh(tree, tmp_path / "a.bin")
    found = opened(tmp_path / "a.bin")
    assert found.mesh_names == ["tree", "tree_inferred"]
    assert [set(mesh["inferred"]) for mesh in found.meshes] == [{0}, {1}]
    assert [set(mesh["source_id"]) for mesh in found.meshes] == [{41}, {42}]
