"""A corrections file gives the rows of a plot that was split right, on every route."""

import json
from functools import cache
from pathlib import Path

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._files._corrections import ACTIONS, FIRST_LINE, read_corrections
from qsm_imbalance.core._limbs import carried_by, edge_at, limb_handles, limb_starts
from qsm_imbalance.core._nearest import nearest_edges
from qsm_imbalance.inputs import _fitting, _limb_points
from qsm_imbalance.pipeline import _pools, _run
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._survey import survey_tree
from tests.pipeline.helpers import rows, write_las, write_pipeline

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
HEAD = f"{FIRST_LINE}\naction,x,y,z,to_x,to_y,to_z,source,tree_id\n"
BASES = np.array([(6.6, 4, 0), (9.2, 4, 0), (12.5, 4, 0)])
FROZEN = Path(__file__).parents[1] / "stored" / "corrections_version_1.csv"
MODEL = grow_tree(7, "crooked", height=4, orders=1)


def largest_limb(tree):
    starts = np.setdiff1d(limb_starts(tree), tree.root)
    return starts[tree._topology.subtree_sum(tree.volume)[starts].argmax()]


@cache
def plot():
    """Three trees, their ids, the points of the first one's largest limb, and a position on that."""
    one, start = survey_tree(MODEL, 1, spacing=0.02).xyz, largest_limb(MODEL)
    ground = np.random.default_rng(0).uniform([3, 1, 0], [15.5, 7, 0.01], (8000, 3))
    xyz = np.vstack([ground, *(one + base for base in BASES)])
    ids, limb = np.repeat([0, 1, 2, 3], [len(ground), *[len(one)] * 3]), np.zeros(len(xyz), dtype=bool)
    limb[ids == 1] = carried_by(MODEL, start)[nearest_edges(MODEL, one)[0]]
    return xyz, ids, limb, limb_handles(MODEL)[start] + BASES[0]


def write(*lines, name="fix.csv"):
    cells = (",".join(map(str, np.hstack(line, dtype=object))) for line in lines)
    Path(name).write_text(HEAD + "".join(f"{line}\n" for line in cells))
    return name


def scores(source, **options):
    return {tree.info.tree_id[-1]: qi.score(tree) for tree in qi.read_all(source, **options)}


@cache
def true_rows():
    return scores(qi.Scan(plot()[0], {"treeID": plot()[1]}))


@pytest.fixture
def fits(cli, monkeypatch):
    """Runs stay in this process, and each fit is counted."""
    counted = []
    fit = _fitting.fit_and_grade
    for module in (_fitting, _limb_points):
        monkeypatch.setattr(module, "fit_and_grade", lambda *given: counted.append(1) or fit(*given))
    monkeypatch.setattr(_run, "pool_for", lambda job, *_: _pools.pool_for(job, 1, lazy=True))
    write_las("plot.las", plot()[0])
    return counted


@pytest.mark.parametrize("wrong", [2, 3, 0], ids=["neighbor", "too far to be fitted", "no tree"])
def test_a_limb_goes_back_to_its_tree_and_a_second_time_does_no_harm(cli, wrong):
    xyz, ids, limb, position = plot()
    scan, move = qi.Scan(xyz, {"treeID": np.where(limb, wrong, ids)}), ("move_limb", position, BASES[0])
    found = scores(scan, corrections=write(move, move))
    for own, row in true_rows().items():
        for name in ("A_w", "volume", "length"):
            assert found[own][name] == pytest.approx(row[name], rel=0.04)
    expected = {"1": "gained 1 limb", "2": None, "3": None} | ({str(wrong): "lost 1 limb"} if wrong else {})
    assert {own: row.get("corrected") for own, row in found.items()} == expected
    once = qi.correct(scan, "fix.csv")
    assert np.array_equal(qi.correct(once, "fix.csv")["treeID"], once["treeID"])
    assert (once["treeID"][limb] == 1).mean() > 0.97
    assert once["wood"][limb].mean() > 0.97
    assert qi.score(qi.skeletonize(once.subset(once["treeID"] == 1)))["corrected"] == "gained 1 limb"


@pytest.mark.parametrize(
    "ids", [np.array([-1, 0, 1, 2]), np.array(["", "a", "b", "c"]), np.array([np.nan, 1, 2, 3])]
)
def test_any_kind_of_ids_can_be_merged_and_dropped(cli, ids):
    scan = qi.Scan(plot()[0], {"tag": ids[plot()[1]]})
    write(("merge_trees", BASES[1], BASES[2]), ("drop_tree", BASES[0]), ("drop_tree", BASES[0]))
    with pytest.warns(qi.QsmWarning, match=r"line 5 was not applied: no tree stands at \(6.60, 4.00, 0.00\)"):
        found = qi.label_scan(scan, tree_field="tag", corrections="fix.csv", foliage="keep")["treeID"]
    assert np.array_equal(found > 0, plot()[1] > 1)
    assert len(np.unique(found)) == 2


def test_a_dropped_tree_does_not_name_its_close_neighbor_next_time(cli):
    one = plot()[0][plot()[1] == 1]
    scan = qi.Scan(np.vstack([one, one + np.array([0.6, 0, 0])]), {"treeID": np.repeat([1, 2], len(one))})
    write(("drop_tree", BASES[0]))
    assert np.array_equal(
        qi.correct(qi.correct(scan, "fix.csv"), "fix.csv")["treeID"] > 0, scan["treeID"] == 2
    )


def test_every_route_gives_the_same_corrected_rows(cli, fits):
    position = plot()[3]
    write(
        ("move_limb", position, BASES[1]),
        ("drop_tree", BASES[2]),
        ("mark_checked", BASES[0]),
        ("drop_limb", [30, 30, 3]),
        ("drop_limb", BASES[1] + [0, 0, 0.3]),
    )
    flags = ["--corrections", "fix.csv", "--workers", 1]
    whole, tiled = (cli("score", "plot.las", "--json", *flags, *more) for more in ([], ["--tile", 8]))
    assert whole.json == tiled.json
    assert [row["corrected"] for row in whole.json] == ["lost 1 limb, checked", "gained 1 limb"]
    assert whole.json[0]["scan_suspicion"] == 0
    segmented = cli("segment", "plot.las", "-o", "labeled.las", *flags)
    for result in (whole, tiled, segmented):
        assert "line 6 was not applied: there are no points" in " ".join(result.err.split())
        assert "line 7 was not applied: it is on a stem" in " ".join(result.err.split())
    assert (laspy.read("labeled.las").treeID[plot()[2]] == 2).mean() > 0.9
    again = cli("score", "labeled.las", "--json", *flags).json
    assert [row["A_w"] for row in again] == [row["A_w"] for row in whole.json]


@pytest.mark.parametrize("tile", ["null", 8])
def test_a_run_fits_only_what_changed_and_can_be_repeated(cli, fits, tile):
    def run(*lines):
        write(*lines)
        fits.clear()
        record = qi.run(
            write_pipeline(f"[read: {{tile: {tile}}}, correct: {{file: fix.csv}}, score]", "plot.las")
        )
        assert record["failures"] == []
        return len(fits), record["trees"]["reused"], [row.get("corrected", "") for row in rows()]

    drop, check, stray = ("drop_limb", plot()[3]), ("mark_checked", BASES[1]), ("drop_tree", [50, 0, 0])
    assert run() == (3, 0, ["", "", ""])
    before = rows()
    assert run(drop) == (2, 2, ["lost 1 limb", "", ""])  # one fit finds the limb
    assert float(rows()[0]["volume"]) < float(before[0]["volume"])
    assert run(drop, check, stray) == (0, 2, ["lost 1 limb", "checked", ""])
    assert run(drop, check, stray) == (0, 3, ["lost 1 limb", "checked", ""])
    assert "line 5 was not applied" in str(json.loads(Path("out/run.json").read_text())["warnings"])
    Path("fix.csv").unlink()
    assert "Identical" in cli("repeat", "out/run.json").out
    assert run(("drop_tree", BASES[1])) == (1, 1, ["", ""])
    assert rows() == [before[0], before[2]]


def test_a_lone_tree_loses_a_limb_and_keeps_its_name(cli):
    xyz, ids, _, position = plot()
    write_las("oak.las", xyz[ids == 1])
    write_las("ash.las", xyz[ids == 3])
    write(("drop_limb", position), ("drop_tree", BASES[2]))
    (tree,) = qi.read_all(["oak.las", "ash.las"], corrections="fix.csv")
    assert tree.info.tree_id == "oak"
    assert edge_at(tree, position)[1] > 0.1


def test_models_lose_limbs_and_a_line_can_name_its_input(cli):
    for name in ("a", "b", "c"):
        qi.write_model(MODEL, f"models/{name}.csv", "node_csv")
    start, none = largest_limb(MODEL), [""] * 3
    drop = ("drop_limb", limb_handles(MODEL)[start], none, "a.csv")
    move = ("move_limb", drop[1], [0, 0, 0])
    write(
        drop,
        drop,
        ("drop_tree", [0, 0, 0], none, "", "b"),
        move,
        ("mark_checked", [0, 0, 0]),
        name="models/fix.csv",
    )
    result = cli("score", "models", "--corrections", "models/fix.csv", "--json")
    assert [(row["tree_id"], row["corrected"]) for row in result.json] == [
        ("a", "lost 1 limb, checked"),
        ("c", "checked"),
    ]
    assert result.json[0]["volume"] == pytest.approx(MODEL.volume[~carried_by(MODEL, start)].sum())
    assert "line 6 was not applied: move_limb needs a scan" in " ".join(result.err.split())
    assert "line 7 was applied to" in " ".join(result.err.split())
    once = qi.correct(MODEL, write(drop[:2]))
    with pytest.warns(qi.QsmWarning, match="line 3 was not applied: there is no wood"):
        assert len(qi.correct(once, "fix.csv")) == len(once) < len(MODEL)


def said(path):
    return [
        (own.action, *own.position, *([] if own.target is None else own.target))
        for own in read_corrections(path)
    ]


def test_the_frozen_file_has_every_action_and_reads_as_a_spreadsheet_saves_it(cli):
    assert sorted(line[0] for line in said(FROZEN)) == sorted(ACTIONS)
    assert said(FROZEN)[0] == ("move_limb", 4.21, 7.9, 11.3, 6.02, 7.11, 1)
    text = FROZEN.read_text().replace(",", ";").replace(".", ",").replace("corrections 1", "corrections 1;;;")
    Path("excel.csv").write_text(text * 2, encoding="utf-16", newline="\r\n")
    assert said("excel.csv") == said(FROZEN) * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("action,x,y,z\n", "begins with the line"),
        ("# qsm-imbalance corrections 2\n", "version 2"),
        (f"{FIRST_LINE}\naction,x,y\n", "line 2: the header has no column 'z'"),
        (HEAD + "drop_lim,1,2,3\n", "line 3: unknown action 'drop_lim'. Did you mean 'drop_limb'"),
        (HEAD + "\nmove_limb,1,2,3,,,\n", "line 4: move_limb needs a number in to_x"),
        (HEAD + "drop_tree,1,nan,3\n", "'nan' is none"),
        (HEAD + "drop_tree,1,5,2,5,3,5\n", "takes one position"),
        (HEAD + 'drop_tree,"1,2,3\n', "quotation marks"),
    ],
)
def test_a_bad_file_is_refused_before_any_work(cli, text, message):
    Path("fix.csv").write_text(text)
    result = cli("score", "absent.laz", "--corrections", "fix.csv")
    assert result.status == 2
    assert message in " ".join(result.err.split())


def test_a_dropped_stub_does_not_name_its_parent_next_time(cli):
    xyz = [(0, 0, 0), (0, 0, 2), (0, 0, 4), (1, 0, 2), (2, 0, 2), (1, 0, 2.08)]
    tree = qi.Tree(xyz, [-1, 0, 1, 1, 3, 3], radius=[0, 0.1, 0.1, 0.02, 0.02, 0.005])
    once = qi.correct(tree, write(("drop_limb", limb_handles(tree)[5])))
    assert len(qi.correct(once, "fix.csv")) == len(once) == 5


def test_dropped_points_cast_no_doubt_on_their_tree(cli):
    xyz, ids, *_ = plot()
    top = MODEL.xyz[np.abs(MODEL.xyz[:, 2] - 2.2 + 9 * (limb_starts(MODEL) != MODEL.root)).argmin()]
    scan = qi.correct(qi.Scan(xyz, {"treeID": ids}), write(("drop_beyond", top + BASES[0])))
    assert "loose" not in scan.info.of_trees["1"]
    assert "loose" in qi.split_trees(qi.Scan(xyz, {"treeID": scan["treeID"]})).info.of_trees["1"]


def test_an_inferred_limb_is_named_by_its_end():
    xyz = [(0, 0, 0), (0, 0, 2), (0, 0, 4), (1, 0, 2), (2, 0, 2), (3, 0, 2)]
    radius, parent = [0, 0.1, 0.1, 0.02, 0.02, 0.02], [-1, 0, 1, 1, 3, 4]
    for inferred, x in ((0, 0.5), (1, 2.5)):
        tree = qi.Tree(xyz, parent, radius=radius, attributes={"inferred": [0] * 3 + [inferred] * 3})
        assert limb_handles(tree)[4].tolist() == [x, 0, 2]
