"""What is wrong is refused with its place, or repaired and counted, or warned of."""

import gzip

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._files import _documents, _source, _text_table
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read, saved, text


def changed(columns, name, row, value):
    values = np.asarray(columns[name]).tolist()
    values[row] = value
    return columns | {name: values}


def without(columns, row):
    return {name: np.delete(values, row) for name, values in columns.items()}


REFUSED = {
    "the file is empty": "",
    "header, but no rows": text(s.ARCHI).split("\n")[0],
    "line 8 has only 4 of 10 cells": text(s.ARCHI)[:-26],
    "line 4: the radius is negative": text(changed(s.ARCHI, "radius_cyl", 2, -0.03)),
    "line 4: the radius is missing": text(changed(s.ARCHI, "radius_cyl", 2, "NaN")),
    "line 2: the start is missing": text(changed(s.ARCHI, "startX", 0, "")),
    "line 3: the end is missing": text(changed(s.ARCHI, "endZ", 1, "1e999")),
    "line 2, column 1 .*'#DIV/0!' is not a number": text(changed(s.ARCHI, "startX", 0, "#DIV/0!")),
    "line 5, column 1 .*'01.Mai' is not a number": text(changed(s.ARCHI, "startX", 3, "01.Mai")),
    "line 3 has only 10 of 11": text(s.SIMPLEFOREST | {"gvA": s.LENGTH}).replace("\n1,0,1.625,", "\n1,0,"),
    "line 7: a quotation mark is never closed": text(s.NODES | {"note": [*"abcde", '"f', *"gh"]}),
    "line 3 has 11 cells": text(changed(s.ARCHI, "startY", 1, "2,25")),
    "digits in groups": text(changed(s.ARCHI, "startY", 1, "2.250.001"), ";"),
    "lines 4, 8 have the same id, 3": text(changed(s.ARCHI, "cyl_ID", 6, 3)),
    "lines 3, 4 .*cycle": text(changed(s.ARCHI, "parent_ID", 1, 3)),
    "line 3: the parent is 1.5": text(changed(s.ARCHI, "parent_ID", 1, 1.5)),
    "line 10: the id is missing.*total": text(s.NODES) + ",,9,9,9,9\n",
    "ids start at 1 and the root's parent is -1": text(s.NODES | {"id": np.arange(8) + 1}),
    "header has 5 names, but the rows have 6": text(s.NODES | {"id": s.RADIUS}).replace(",radius", ""),
    "columns 6 and 7 are both called": text(s.NODES | {"Radius": s.RADIUS}),
    "line 3: the axis is 0, 0, 0": text(s.TREEQSM).replace(",".join(map(str, s.AXIS[1])), "0,0,0"),
    "a root and nothing else": text({name: values[:1] for name, values in s.NODES.items()}),
    "no column for start_x": text(s.NODES | s.vectors("axis_{0}", s.XYZ) | {"length": s.RADIUS}),
    "no weight": text(s.NODES | {"radius": 0 * s.RADIUS}),
    "packed file is cut off": gzip.compress(text(s.ARCHI).encode())[:-20],
    "newer version 2": "# qsm-imbalance node CSV version=2\n" + text(s.NODES),
}


@pytest.mark.parametrize("message", REFUSED)
def test_is_refused(message, tmp_path):
    with pytest.raises(qi.InputError, match=rf"tree\.csv: .*{message}"):
        read(saved(tmp_path, REFUSED[message]))


@pytest.mark.parametrize(
    ("columns", "lost"),
    [(s.NODES, name) for name in ("id", "parent", "x", "y", "z")]
    + [(s.SIMPLEFOREST, name) for name in list(s.SIMPLEFOREST)[:-1]]
    + [(s.TREEQSM, name) for name in list(s.TREEQSM)[:10]],
)
def test_a_table_that_lacks_a_column_fails_even_in_a_folder(columns, lost, tmp_path):
    saved(tmp_path, text({name: values for name, values in columns.items() if name != lost}))
    with pytest.raises(qi.InputError, match=r"no column for \w+ among.*columns="):
        list(qi.read_all(tmp_path))


def test_no_such_file(tmp_path):
    with pytest.raises(qi.InputError, match=r"oak\.mat: no such file"):
        read(tmp_path / "oak.mat")


def test_orphans_are_attached_dropped_or_refused(tmp_path):
    path = saved(tmp_path, text(without(s.ARCHI, 3)))
    attached, dropped = read(path), read(path, detached="drop")
    assert attached.info.repairs == {"orphans treated as detached": 2, "detached pieces attached": 2}
    loose = s.CYLINDERS.volume[[5, 7]].sum()
    assert attached.info.detached_volume == pytest.approx(loose)
    assert attached.volume.sum() - dropped.volume.sum() == pytest.approx(loose)
    assert attached.length[attached.link] == pytest.approx([np.linalg.norm(s.XYZ[4] - s.XYZ[1])] * 2)
    with pytest.raises(qi.InputError, match=r"2 detached pieces.*lines 5, 7"):
        read(path, detached="error")


@pytest.mark.parametrize(
    ("name", "repair"),
    [("radius", "zero radii without weight"), ("length", "zero-length cylinders without weight")],
)
def test_zeros_are_counted_and_warned_of(name, repair, tmp_path):
    with pytest.warns(qi.QsmWarning, match=f"{repair}: 1"):
        tree = qi.read(saved(tmp_path, text(changed(s.TREEQSM, name, 6, 0))))
    assert tree.volume.sum() == pytest.approx(s.CYLINDERS.volume[:7].sum())


def test_axes_are_scaled(tmp_path):
    tree = read(saved(tmp_path, s.treeqsm_24(s.TREEQSM | s.vectors("axis.{0}", 3 * s.AXIS))))
    assert_scores(tree)
    assert tree.info.repairs == {"axes scaled to unit length": 7}


def nodes_at(xyz, scale=1):
    return text(s.NODES | s.vectors("{0}", xyz) | {"radius": s.RADIUS * scale})


UTM = s.XYZ + np.array([512_345.678, 5_712_345.678, 0])
WARNED = {
    r"y coordinates come in steps of 0.5 \(float32": nodes_at(
        np.column_stack([s.XYZ[:, 0], *UTM.astype("f4").T[1:]])
    ),
    r"x coordinates come in steps of 1 \(6 digits": nodes_at(
        np.column_stack([UTM[:, 0].round(), *s.XYZ.T[1:]])
    ),
    "too much for meters": nodes_at(s.XYZ * 1000, 1000),
    "different units": nodes_at(s.XYZ, 1000),
    "up=.y": nodes_at(s.XYZ[:, [1, 2, 0]]),
    "To use 'thickness'": text(s.NODES).replace("radius", "thickness"),
    "cylinders that start at x, y, z": text(
        {"id": s.IDS, "parent": s.PARENT[1:], **s.vectors("{0}", s.START), "length": s.LENGTH}
    ),
    "radius column is empty": text(s.NODES | {"radius": [""] * 8}),
    "seems cut off": s.treeqsm_24({name: values[:4] for name, values in s.TREEQSM.items()}),
    "of the root's growthLength": text(s.SIMPLEFOREST | {"growthLength": [20] * 7}),
    "8 of the 9 nodes": "# qsm-imbalance node CSV version=1 nodes=9\n" + text(s.NODES),
    "taking the column 'Density' for wood": text(s.NODES | {"Density": [500] * 8}),
    "header has 7 names": text(s.NODES).replace("radius", "radius,note"),
}


@pytest.mark.parametrize("message", WARNED)
def test_is_warned_of(message, tmp_path):
    with pytest.warns(qi.QsmWarning, match=message):
        qi.read(saved(tmp_path, WARNED[message]))


def test_columns_that_cannot_be_chosen_are_warned_of(tmp_path):
    tree = read(saved(tmp_path, s.treeqsm_24()), columns={"radius": "UnmodRadius"})
    assert "--columns is not used" in tree.info.warnings[0]


def test_fine_map_coordinates_are_not(tmp_path):
    tree = read(saved(tmp_path, nodes_at(UTM)))
    assert_scores(tree, tolerance=1e-7)
    assert not tree.info.warnings


def test_units_and_up_restore_the_tree(tmp_path):
    lying = s.XYZ[:, [0, 2, 1]] * [1000, 1000, -1000]
    tree = read(saved(tmp_path, nodes_at(lying, 1000)), units="mm", up="y")
    assert tree.xyz == pytest.approx(s.XYZ)
    assert_scores(tree)
    assert not tree.info.warnings


def test_a_packed_file_may_not_unpack_without_end(tmp_path):
    bomb = gzip.compress(text(s.NODES).encode()) + gzip.compress(b" " * 10_000_000) * 7
    with pytest.raises(qi.InputError, match="unpacks to over 64 MB"):
        read(saved(tmp_path, bomb))


@pytest.mark.parametrize(
    ("module", "limit", "content", "message"),
    [
        (_text_table, "MOST_ROWS", text(s.NODES), "over 5 rows"),
        (_text_table, "MOST_COLUMNS", text(s.NODES), "over 5 columns"),
        (_documents, "LARGEST_DOCUMENT", s.RSML, "MB of text"),
    ],
)
def test_limits(module, limit, content, message, tmp_path, monkeypatch):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(qi.InputError, match=message):
        read(saved(tmp_path, content))


def test_json_may_not_nest_without_end(tmp_path):
    with pytest.raises(qi.InputError, match="nest over 100 deep"):
        read(saved(tmp_path, '{"cyls": "{}", "a": ' + "[" * 200_000))


@pytest.mark.parametrize("length", [s.CYLINDERS.length, s.CYLINDERS.length + 5], ids=["edges", "subtrees"])
def test_nodes_may_have_lengths(length, tmp_path):
    assert not read(saved(tmp_path, text(s.NODES | {"length": length}))).info.warnings


@pytest.mark.parametrize("ending", ["\n", "\r"])
def test_only_a_line_past_the_limit_is_refused(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(_source, "_BLOCK_CHARACTERS", 1_000)
    monkeypatch.setattr(_source, "LONGEST_LINE", 200_000)
    lines = text(s.NODES) + f"# {'long ' * 30_000}\n" * 2
    s.assert_scores(s.read(s.saved(tmp_path, lines.replace("\n", ending))))
    with pytest.raises(qi.InputError, match="a line has over 200,000 bytes"):
        s.read(s.saved(tmp_path, lines + "long " * 50_000))
