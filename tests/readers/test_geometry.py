"""Cylinders are believed only as far as their own geometry agrees."""

import io

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import qsm_imbalance as qi
from qsm_imbalance._axes import METERS_IN, upright_turn
from qsm_imbalance._types import INDICES
from qsm_imbalance.readers._geometry import RELINKED
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read, read_all, saved, text, vectors

TURNED = "cylinders that pointed inward turned"
TABLE = {"id": s.IDS, "parent": s.PARENT[1:], **s.ENDS, "radius": s.RADIUS[1:]}


def grown(seed, count=40, gaps=0.0):
    """Shoots of five cylinders as TreeQSM 2.0 lists them. With `gaps`, each begins at its parent's start."""
    random = np.random.default_rng(seed)
    row = np.arange(count)
    is_first = row % 5 == 0
    parent = np.where(is_first, (row * random.random(count)).astype(int), row - 1)
    parent[0] = -1
    step, start = random.normal([0, 0, 0.5], 0.15, (count, 3)), np.zeros((count, 3))
    for at in row[1:]:
        start[at] = start[parent[at]] + step[parent[at]] * (not (gaps and is_first[at]))
        start[at] += random.normal(0, gaps, 3)
    return {
        "parent": parent,
        "start": start,
        "end": start + step,
        "radius": 0.1 / (1 + row / 5),
        "extension": np.where((row % 5 == 4) | (row == count - 1), 0, row + 2),
        "branch": row // 5 + 1,
    }


def frame(model, **changes):
    columns = {"id": np.arange(len(model["parent"])) + 1, "parent": model["parent"] + 1}
    columns |= vectors("start_{0}", model["start"]) | vectors("end_{0}", model["end"])
    return pd.DataFrame(columns | {"radius": model["radius"]} | changes)


def reversed_rows(model, rows):
    turn = np.isin(np.arange(len(model["parent"])), rows)[:, None]
    start, end = model["start"], model["end"]
    return model | {"start": np.where(turn, end, start), "end": np.where(turn, start, end)}


@pytest.mark.parametrize(("gaps", "rows"), [(0, range(40)), (0.02, range(40)), (0, [0]), (0, [3, 4, 17, 39])])
def test_inward_cylinders_are_turned(gaps, rows):
    model = grown(1, gaps=gaps)
    tree = read(frame(reversed_rows(model, rows)))
    assert_scores(tree, read(frame(model)))
    assert tree.info.repairs == {TURNED: len(rows)}


def test_treegraph_through_rtwig_is_read_outward(tmp_path):
    columns = vectors("start_{0}", s.END) | vectors("axis_{0}", -s.AXIS) | vectors("end_{0}", s.START)
    columns |= {"id": s.IDS, "parent": s.PARENT[1:], "radius": s.RADIUS[1:], "raw_radius": s.RADIUS[1:]}
    tree = read(saved(tmp_path, text(columns)))
    assert_scores(tree)
    assert (tree.info.format, tree.info.repairs) == ("rtwig", {TURNED: 7})


def test_a_mat_file_with_inward_axes_is_read_outward(tmp_path):
    inward = s.STRUCT | {"start": s.END, "axis": -s.AXIS}
    assert_scores(read(saved(tmp_path, s.mat({"qsm": {"cylinder": inward}}), "a.mat")))


@pytest.mark.parametrize(("shift", "repairs"), [(0, {}), (1, {RELINKED: 6}), (-1, {RELINKED: 6})])
def test_arbors_parents_are_numbers_of_nodes(tmp_path, shift, repairs):
    columns = {**s.ENDS, "cyl_ID": s.IDS + 1 + shift, "parent_ID": s.PARENT[1:] + 1, "subtree_length": s.IDS}
    tree = read(saved(tmp_path, text(columns | {"radius": s.RADIUS[1:]})))
    assert_scores(tree)
    assert (tree.info.format, tree.info.repairs, tree.info.warnings) == ("arbor", repairs, ())


@pytest.mark.parametrize(
    "miscounted",
    [
        lambda ids: np.maximum(ids - 1, 0),
        lambda ids: ids + 100 * (ids > 0),
        lambda ids: np.where(ids == 8, 2, ids),
    ],
    ids=["from 0", "from 101", "one typo"],
)
def test_a_parent_that_does_not_touch_gives_way_to_the_cylinder_that_does(miscounted):
    model = grown(2)
    tree = read(frame(model, parent=miscounted(model["parent"] + 1)))
    assert_scores(tree, read(frame(model)))
    assert list(tree.info.repairs) == [RELINKED]
    assert "the stated parent does not end where it starts" in tree.info.warnings_text


def test_a_wide_gap_elsewhere_does_not_hide_a_wrong_parent():
    model = grown(2)
    model["start"][-1, 2] += 30
    tree = read(frame(model, parent=np.where(model["parent"] == 7, 2, model["parent"] + 1)))
    assert_scores(tree, read(frame(model)))


def test_wrong_parents_among_gaps_get_a_warning():
    model = grown(3, gaps=0.02)
    assert "stated parent" not in read(frame(model)).info.warnings_text
    tree = read(frame(model, parent=np.maximum(model["parent"] - 1, 0)))
    assert "the stated parent lies apart" in tree.info.warnings_text


def as_treeqsm(model, **changes):
    step = model["end"] - model["start"]
    length = np.linalg.norm(step, axis=1)
    columns = {"radius": model["radius"], "length": length, **vectors("start.{0}", model["start"])}
    columns |= vectors("axis.{0}", step / length[:, None])
    columns |= {"parent": model["parent"] + 1, "extension": model["extension"], "branch": model["branch"]}
    return pd.DataFrame(columns | changes)


@pytest.mark.parametrize("route", ["import", "update", "update without branches", "standardize"])
def test_treeqsm_keeps_its_scores_through_rtwig(route):
    model, ids = grown(1, gaps=0.02), np.arange(40) + 1
    # A side branch that starts nearer to its parent's end is still joined at the start.
    model["start"][5:10] += (shift := 0.7 * (model["end"] - model["start"])[model["parent"][5]])
    model["end"][5:10] += shift
    table = {
        "import": as_treeqsm(model, extension=np.maximum(model["extension"] - 1, 0)),
        "update": as_treeqsm(model, extension=ids),
        "update without branches": as_treeqsm(model, extension=ids).drop(columns="branch"),
        "standardize": as_treeqsm(model, id=ids, raw_radius=1).drop(columns="extension"),
    }[route]
    original = read(as_treeqsm(model))
    assert_scores(read(table), original)
    assert abs(qi.score(read(frame(model)))["A_l"] - qi.score(original)["A_l"]) > 1e-3


@pytest.mark.parametrize("factor", [100, 1 / 0.3048, 0.01])
def test_lengths_in_another_unit_than_the_coordinates_get_a_warning(factor):
    table = as_treeqsm(grown(5))
    assert "different units" in read(table.assign(length=table["length"] * factor)).info.warnings_text


def test_a_model_in_degrees_is_refused():
    table = frame(grown(6))
    for name in ("start_x", "start_y", "end_x", "end_y"):
        table[name] = 48 + table[name] / 111_000
    with pytest.raises(qi.InputError, match="degrees"):
        read(table)


COLUMNS = {name: np.array(values)[:, None] for name, values in TABLE.items()}
ROWS = np.rec.fromarrays(list(TABLE.values()), [(name, object) for name in TABLE])


@pytest.mark.parametrize(
    ("variables", "version"), [({"QSM": COLUMNS}, "5"), ({"rows": ROWS}, "5"), (COLUMNS, "4")], ids=range(3)
)
def test_a_mat_file_may_hold_a_table(tmp_path, variables, version):
    scipy.io.savemat(file := io.BytesIO(), variables, format=version)
    assert_scores(read(saved(tmp_path, file.getvalue(), "a.mat")))


@pytest.mark.parametrize("name", ["oak.qsm", "oak.log", "oak.stl"])
def test_content_decides_whatever_the_suffix(tmp_path, name):
    assert_scores(read(saved(tmp_path, s.treeqsm_24(), name)))


STEMS = "".join(f"{at},beech,{at * 7 % 31}.5,{at * 11 % 37}.5,30{at % 3}.1,2{at}\n" for at in range(9))
COMPANIONS = {
    "oak_stemCylinders.csv": "id , startX, startY, startZ, endX, endY, endZ, volume, radius, length\n"
    + "".join(f"oak ,0,0,{at},0,0,{at + 1},0.1,0.2,1\n" for at in range(3)),
    "gps.csv": "Tree ID;x;y;z\nA;1,5;2;300\nB;2,5;3;301\nC;2;1;300\n",
    "inventory.csv": f"Nr,Spezies,X,Y,Z,Umfang\n{STEMS}",
    "oak.centres.ply": "ply\nformat ascii 1.0\nelement vertex 8\n"
    + "".join(f"property float {axis}\n" for axis in "xyz")
    + f"end_header\n{text(vectors('{0}', s.XYZ), ' ', header=False)}",
    "oak.qsm": b"\x01\0\0\0" * 50,
}


@pytest.mark.parametrize("name", COMPANIONS)
def test_what_lies_beside_a_model_is_skipped_with_a_note(tmp_path, name):
    saved(tmp_path, text(TABLE))
    saved(tmp_path, COMPANIONS[name], name)
    with pytest.warns(qi.QsmWarning, match=f"Skipped .*{name}"):
        assert len(list(qi.read_all(tmp_path))) == 1


ID_SCHEMES = {
    "from 1": lambda rows: rows + 1,
    "from 0": lambda rows: rows,
    "with gaps": lambda rows: np.where(rows < 0, 0, 7 * rows + 1000),
    "descending": lambda rows: np.where(rows < 0, -1, 500 - rows),
    "names": lambda rows: np.array([f"c{row}" if row >= 0 else "" for row in rows]),
}
# What a file may get wrong, and the words, any of which names that cause.
MISTAKES = {
    "none": (),
    "unit not stated": ("--units",),
    "radius in mm": ("different units",),
    "up not stated": ("--up",),
    "parents one too low": ("stated parent", "same number"),
    "parents one too high": ("stated parent", "cycle"),
}


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 10_000),
    count=st.integers(15, 60),
    gaps=st.sampled_from([0, 0.02]),
    unit=st.sampled_from(sorted(METERS_IN)),
    unit_in_names=st.booleans(),
    up=st.sampled_from(["z", "y", "-z", "x"]),
    inward=st.booleans(),
    by_axes=st.booleans(),
    scheme=st.sampled_from(sorted(ID_SCHEMES)),
    mistake=st.sampled_from([*["none"] * 3, *MISTAKES]),
)
def test_any_way_to_write_a_tree_gives_its_scores_or_names_the_cause(
    tmp_path_factory, seed, count, gaps, unit, unit_in_names, up, inward, by_axes, scheme, mistake
):
    model = grown(seed, count, gaps)
    expected = qi.score(read(frame(model)))
    unit = "mm" if mistake == "unit not stated" else unit  # a tree in feet could be one in meters
    written = reversed_rows(model, range(count * inward))
    start, end = (written[name] @ upright_turn(up) / METERS_IN[unit] for name in ("start", "end"))
    length = np.linalg.norm(end - start, axis=1)
    sizes = vectors("start_{0}", start) | ({"length": length} if by_axes else vectors("end_{0}", end))
    sizes["radius"] = model["radius"] / METERS_IN[unit] * (1000 if mistake == "radius in mm" else 1)
    options = {} if mistake == "up not stated" else {"up": up}
    if mistake != "unit not stated" and unit_in_names:
        sizes = {f"{name} ({unit})": values for name, values in sizes.items()}
    elif mistake != "unit not stated":
        options["units"] = unit
    shift = {"parents one too low": -1, "parents one too high": 1}.get(mistake, 0)
    parent = np.where(model["parent"] < 0, -1, model["parent"] + shift)
    columns = {"id": ID_SCHEMES[scheme](np.arange(count)), "parent": ID_SCHEMES[scheme](parent), **sizes}
    columns |= vectors("axis_{0}", (end - start) / length[:, None]) if by_axes else {}
    order = np.random.default_rng(seed).permutation(count)
    path = saved(
        tmp_path_factory.getbasetemp(), text({name: cells[order] for name, cells in columns.items()})
    )

    try:
        (tree,) = read_all(path, **options)
        found, said = qi.score(tree), tree.info.warnings_text
    except qi.InputError as error:
        found, said = {}, error.text
    is_same = all(found.get(name) == pytest.approx(expected[name], abs=1e-7) for name in s.COMPARED)
    assert is_same or any(words in said for words in MISTAKES[mistake])
    if mistake in ("unit not stated", "up not stated"):
        assert [found[name] for name in INDICES] == pytest.approx(
            [expected[name] for name in INDICES], abs=1e-7
        )
