import os
import subprocess
import weakref

import numpy as np
import pytest
import trimesh
from matplotlib import colormaps
from scipy.spatial import KDTree

from qsm_imbalance._errors import InputError, OutputError, UsageError
from qsm_imbalance._info import Info
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.tree import Tree
from qsm_imbalance.writers._mesh import to_trimesh, write_mesh
from tests.support import need_program

UTM = np.array([512345.6789, 5712345.6789, 123.456])
SUFFIXES = [".ply", ".obj", ".glb"]


def hook(tip=(0.3, 0, 0.2), origin=(0, 0, 0), **arguments):
    """A unit stem and one more edge, each of weight 1."""
    arguments = {"radius": [0, 0.02, 0.01], "attributes": {"source_id": [0, 41, 42]}} | arguments
    return Tree(np.add([[0, 0, 0], [0, 0, 1], tip], origin), [-1, 0, 1], [0, 1, 1], **arguments)


def angle_on_stem(z, tip=(0.3, 0, 0.2)):
    """A at height z of the hook, from its definition."""
    x = tip[0] / 2 / (2 - z)
    height = ((1 + tip[2]) / 2 + (1 - z) * (1 + z) / 2) / (2 - z)
    return np.arctan2(x, height - z)


def ply_vertices(path):
    return trimesh.load(path, process=False).metadata["_ply_raw"]["vertex"]["data"]


@pytest.fixture(scope="module")
def tree():
    return grow_tree(3, "crooked", orders=2)


def test_tubes_are_closed_and_hold_the_volume_of_the_wood(tree):
    mesh = to_trimesh(tree, resolution=16)
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    polygon = np.sin(2 * np.pi / 16) / (2 * np.pi / 16)
    assert mesh.volume == pytest.approx(polygon * tree.volume.sum(), rel=1e-3)
    assert len(mesh.split(only_watertight=False)) < 2 * len(np.unique(tree.attributes["branch"]))


def test_every_vertex_lies_at_its_cylinders_radius_and_faces_outwards(tree):
    mesh = to_trimesh(tree)
    edge = mesh.vertex_attributes["source_id"].astype(int)
    assert set(edge) == set(range(1, len(tree)))
    on_axis = mesh.vertices - mesh.vertex_normals * tree.radius[edge, None]
    to_ends = sum(np.linalg.norm(on_axis - tree.xyz[end], axis=1) for end in (edge, tree.parent[edge]))
    np.testing.assert_allclose(to_ends, tree.length[edge], atol=1e-9)
    np.testing.assert_allclose((mesh.vertex_normals * tree._edges[edge]).sum(axis=1), 0, atol=1e-9)


def test_tubes_do_not_twist_at_joints(tree):
    mesh = to_trimesh(tree)
    ends = mesh.edges_unique[np.ptp(mesh.vertex_attributes["source_id"][mesh.edges_unique], axis=1) > 0]
    same_side = ends[ends[:, 0] % 12 == ends[:, 1] % 12]
    turned = (mesh.vertex_normals[same_side[:, 0]] * mesh.vertex_normals[same_side[:, 1]]).sum(axis=1)
    first, second = mesh.vertex_attributes["source_id"][same_side].astype(int).T
    bend = (tree._edges[first] * tree._edges[second]).sum(axis=1) / tree.length[first] / tree.length[second]
    assert (turned >= bend - 1e-9).all()


@pytest.mark.parametrize("tip", [(0.3, 0, 0.2), (0.004, 0, 0.2), (1, 0, 2)])
def test_the_color_follows_the_statistic_along_an_edge(tip):
    mesh = to_trimesh(hook(tip))
    stem = mesh.vertex_attributes["source_id"] == 41
    z, angle = mesh.vertices[stem, 2], mesh.vertex_attributes["A"][stem]
    np.testing.assert_allclose(angle, angle_on_stem(z, tip), atol=1e-6)
    np.testing.assert_allclose(mesh.vertex_attributes["mu"][stem], np.sin(angle), atol=1e-6)
    between = np.linspace(0, 1, 5001)
    assert np.abs(np.interp(between, z, angle) - angle_on_stem(between, tip)).max() < np.pi / 24
    expected = colormaps["viridis"](angle / (np.pi / 2), bytes=True)
    assert np.abs(mesh.visual.vertex_colors[stem].astype(int) - expected).max() <= 3


def test_an_edge_whose_load_hangs_straight_back_changes_color_at_one_point():
    mesh = to_trimesh(hook((0, 0, 0.2)))
    stem = mesh.vertex_attributes["source_id"] == 41
    z, angle = mesh.vertices[stem, 2], mesh.vertex_attributes["A"][stem]
    assert set(angle) == {0, np.float32(np.pi)}
    assert z[angle == 0].max() == pytest.approx(2 - np.sqrt(1.8)) == z[angle > 0].min()


def test_links_and_edges_without_length_or_radius_are_not_drawn():
    xyz = [[0, 0, 0], [0, 0, 1], [1, 0, 1], [1, 0, 2], [1, 0, 2], [1, 1, 2]]
    tree = Tree(xyz, [-1, 0, 1, 2, 3, 4], radius=[0, 0.1, 0, 0.1, 0.1, 0], link=[0, 0, 1, 0, 0, 0])
    mesh = to_trimesh(tree)
    assert set(mesh.vertex_attributes["source_id"]) == {1, 3}
    assert len(mesh.split()) == 2


def test_relative_radii_are_drawn_at_a_sensible_thickness_and_not_reported():
    mesh = to_trimesh(hook(radius=[0, 500, 250], info=Info(has_volume=False)))
    assert 0.002 < mesh.vertices[:, 1].max() < 0.02
    assert np.isnan(mesh.vertex_attributes["radius"]).all()


def test_a_leaf_is_a_blade_that_faces_upwards_and_a_bud_swells():
    def size(kind):
        mesh = to_trimesh(hook((1, 0, 1), attributes={"edge_type": ["d", "d", kind]}))
        assert mesh.is_watertight
        return np.ptp(mesh.vertices[mesh.vertex_attributes["source_id"] == 2], axis=0)

    np.testing.assert_allclose(size("d"), [1, 0.02, 0.02], atol=1e-9)
    np.testing.assert_allclose(size("l"), [1, 0.57, 0.02], atol=0.01)
    np.testing.assert_allclose(size("b"), [1, 0.5, 0.5], atol=0.01)


def test_the_balanced_version_stands_clear_of_the_original(tree):
    mesh = to_trimesh(tree, balanced=True)
    twin = mesh.vertex_attributes["balanced"] == 1
    np.testing.assert_array_equal(mesh.vertices[~twin], to_trimesh(tree).vertices)
    assert mesh.vertices[twin, 0].min() > mesh.vertices[~twin, 0].max()
    assert mesh.vertex_attributes["A"][twin].max() < 1e-8


def test_cylinders_that_overlap_stay_in_one_piece_when_balanced():
    xyz = [[0, 0, 0], [0, 0, 1], [0, 0, 0.2], [0.5, 0, 1.2]]
    mesh = to_trimesh(Tree(xyz, [-1, 0, 1, 2], radius=0.05, link=[0, 0, 1, 0]), balanced=True)
    twin = mesh.vertex_attributes["balanced"] == 1
    assert len(mesh.submesh([twin[mesh.faces[:, 0]].nonzero()[0]], append=True).split()) == 1
    assert mesh.vertex_attributes["A"][twin].max() < 1e-8


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plot_keeps_map_coordinates(tmp_path, suffix):
    trees = [hook(origin=UTM), hook(origin=UTM + 900)]
    write_mesh(iter(trees), tmp_path / f"plot{suffix}")
    mesh = trimesh.load(tmp_path / f"plot{suffix}", process=False, force="mesh")
    expected = trimesh.util.concatenate([to_trimesh(tree) for tree in trees])
    assert len(mesh.faces) == len(expected.faces)
    assert KDTree(mesh.triangles_center).query(expected.triangles_center)[0].max() < 2e-6


def test_a_plot_numbers_its_trees_and_holds_few_in_memory(tmp_path):
    alive = weakref.WeakSet()

    def trees():
        for name in "abcdef":
            assert len(alive) <= 1
            alive.add(tree := hook(info=Info(tree_id=name)))
            yield tree

    write_mesh(trees(), tmp_path / "plot.ply")
    vertices = ply_vertices(tmp_path / "plot.ply")
    first, last = (vertices[vertices["scalar_tree"] == number] for number in (1, 6))
    np.testing.assert_array_equal(first["green"], last["green"])
    assert b'comment tree 6 is "f"\n' in (tmp_path / "plot.ply").read_bytes()


@pytest.mark.parametrize("suffix", [".ply", ".obj"])
def test_a_harmonized_tree_states_its_scale(tmp_path, suffix):
    path, *_ = write_mesh(hook(info=Info(harmonize_scale=0.1)), tmp_path / f"a{suffix}")
    assert b'"tree", harmonized at 0.1\n' in path.read_bytes()


def test_colors_only_leaves_out_the_fields(tmp_path):
    write_mesh(hook(), tmp_path / "a.PLY", colors_only=True)
    assert ply_vertices(tmp_path / "a.PLY").dtype.names == (*"xyz", "red", "green", "blue", "nx", "ny", "nz")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_are_listed_signed_and_the_same_in_any_folder(tmp_path, suffix):
    first, second = (write_mesh(hook(), tmp_path / folder / f"oak.v2{suffix}") for folder in ("a", "b/c"))
    assert sorted(first) == sorted((tmp_path / "a").iterdir())
    assert [file.read_bytes() for file in first] == [file.read_bytes() for file in second]
    assert b"qsm-imbalance" in first[0].read_bytes()[: None if suffix == ".glb" else 80]


@pytest.mark.parametrize(("source", "target"), [("oak.ply", "oak.ply"), ("oak.mtl", "oak.obj")])
def test_a_trees_own_file_is_never_replaced(tmp_path, source, target):
    (tmp_path / source).write_text("input")
    with pytest.raises(OutputError, match="is an input"):
        write_mesh([hook(), hook(info=Info(source=str(tmp_path / source)))], tmp_path / target)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["input"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failure_halfway_leaves_nothing(tmp_path, suffix):
    def trees():
        yield hook()
        raise InputError("cut off")

    with pytest.raises(InputError):
        write_mesh(trees(), tmp_path / f"plot{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("trees", "name", "options", "message"),
    [
        ([hook()], "a.stl", {}, "must end in"),
        ([], "a.ply", {}, "no tree"),
        ([hook()], "a.ply", {"resolution": 2}, "from 3 to 128"),
        ([hook()], "a.ply", {"colours_only": True}, "colors_only"),
    ],
)
def test_wrong_usage(tmp_path, trees, name, options, message):
    with pytest.raises(UsageError, match=message):
        write_mesh(trees, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def through_cloudcompare(path, *action):
    """The columns of the points that CloudCompare makes of a file."""
    command = [need_program("CloudCompare"), "-SILENT", "-AUTO_SAVE", "OFF", "-O", "-GLOBAL_SHIFT", "AUTO"]
    export = "-C_EXPORT_FMT ASC -ADD_HEADER -PREC 6 -SEP COMMA -SAVE_CLOUDS FILE out.txt"
    subprocess.run(
        [*command, path.name, *action, *export.split()],
        cwd=path.parent,
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen"},
        check=True,
        capture_output=True,
        timeout=120,
    )
    header, *rows = (path.parent / "out.txt").read_text().splitlines()
    return dict(zip(header.lstrip("/").split(","), np.loadtxt(rows, delimiter=",").T, strict=True))


def triples(columns, names):
    return np.column_stack([columns[name] for name in names])


def test_cloudcompare_reads_the_colors_fields_and_map_coordinates_of_a_ply(tmp_path):
    tree = hook(origin=UTM, info=Info(tree_id="Bök " * 400))
    write_mesh(tree, tmp_path / "oak.ply", statistic="mu")
    columns = through_cloudcompare(tmp_path / "oak.ply", "-EXTRACT_VERTICES")
    mesh = to_trimesh(tree, statistic="mu")
    assert list(columns) == [
        *"XYZRGB",
        "mu",
        "A",
        "alpha",
        "M",
        "radius",
        "source id",
        "inferred",
        "Nx",
        "Ny",
        "Nz",
    ]
    np.testing.assert_allclose(triples(columns, "XYZ"), mesh.vertices, rtol=0, atol=2e-5)
    np.testing.assert_array_equal(triples(columns, "RGB"), mesh.visual.vertex_colors[:, :3])
    for name, values in mesh.vertex_attributes.items():
        np.testing.assert_allclose(columns[name.replace("_", " ")], values, atol=1e-6)


@pytest.mark.parametrize("name", ["oak.obj", "Bök no 1.obj"])
def test_cloudcompare_shows_the_colors_and_map_coordinates_of_an_obj(tmp_path, name):
    tip = (2, 0, 0.2)
    write_mesh(hook(tip, UTM), tmp_path / name, range=(0, 2), resolution=64)
    columns = through_cloudcompare(tmp_path / name, "-SAMPLE_MESH", "POINTS", "2000")
    x, y, z = (triples(columns, "XYZ") - UTM).T
    stem = (x < 0.1) & (z > 0.001) & (z < 0.9)
    assert stem.sum() > 500
    np.testing.assert_allclose(np.hypot(x, y)[stem], 0.02, atol=2e-4)
    expected = colormaps["viridis"](angle_on_stem(z[stem], tip) / 2, bytes=True)[:, :3]
    assert np.abs(triples(columns, "RGB")[stem] - expected).max() <= 4
    assert (triples(columns, "RGB")[x > 0.1] == [68, 1, 84]).all()


def half_inferred():
    xyz = [(0, 0, 0), (0, 0, 1), (0, 0, 2), (0, 0, 3)]
    return Tree(xyz, [-1, 0, 1, 2], radius=0.1, attributes={"inferred": [0, 0, 1, 0]})


def test_inferred_wood_has_a_field_and_closed_tubes():
    mesh = to_trimesh(half_inferred())
    inferred = mesh.vertex_attributes["inferred"] == 1
    assert set(mesh.vertices[inferred, 2]) == {1, 2}
    assert mesh.is_watertight
    assert mesh.volume == pytest.approx(3 * 0.03)  # of a prism with twelve sides


@pytest.mark.parametrize("suffix", [".ply", ".obj", ".glb"])
def test_inferred_wood_is_pale_in_every_format(tmp_path, suffix):
    write_mesh(half_inferred(), tmp_path / f"a{suffix}")
    mesh = trimesh.load(tmp_path / f"a{suffix}", process=False, force="mesh")
    colors = (mesh.visual.to_color() if suffix == ".obj" else mesh.visual).vertex_colors
    assert {tuple(color[:3]) for color in colors.tolist()} == {(68, 1, 84), (162, 135, 169)}
