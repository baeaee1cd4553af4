"""Every route from a scan to its scores gives the same rows."""

import json
from functools import cache
from pathlib import Path

import laspy
import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.pipeline import _pools, _run
from qsm_imbalance.plots import _splitting
from qsm_imbalance.samples._grower import grow_tree
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.samples._survey import survey_tree
from tests.pipeline.helpers import rows, write_las, write_pipeline

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")
OF_THE_ROUTE = {"tree_id", "source", "format", "repairs", "notes"}
STEPS = "classify_ground, split_trees, classify_wood"


@cache
def cloud(trees, foliage):
    """Small trees on a slope, whose crowns touch across the border of two tiles."""
    one = survey_tree(grow_tree(7, "crooked", height=4, orders=1), 1, spacing=0.02, foliage=foliage).xyz
    ground = np.random.default_rng(0).uniform([4, 1, 0], [11.5, 7, 0.01], (5000, 3))
    places = [(7.4, 4, 0), (8.6, 3.6, 0)][:trees]
    xyz = np.vstack(
        [ground, *(one * [side, side, 1] + at for side, at in zip((1, -1), places, strict=False))]
    )
    return xyz + np.outer(xyz[:, 0], [0, 0, 0.1])


@pytest.fixture
def routes(cli, monkeypatch):
    monkeypatch.setattr(_run, "pool_for", lambda job, *_: _pools.pool_for(job, 1, lazy=True))

    def command(path, *flags):
        return cli("score", path, "--json", "--workers", 1, *flags).json

    def pipeline(path, steps):
        write_pipeline(
            f"[read, {steps} score, write_table: {{format: json}}]", path, output=f"out{len(steps)}"
        )
        assert qi.run("pipeline.yaml")["failures"] == []
        return json.loads(Path(f"out{len(steps)}/scores.json").read_text())

    def stepwise(path):
        scan = qi.classify_wood(qi.split_trees(qi.classify_ground(qi.read_scan(path))))
        ids = np.unique(scan["treeID"][scan["treeID"] > 0])
        return [qi.score(qi.skeletonize(scan.subset(scan["treeID"] == own))) for own in ids]

    def segmented(path):
        assert cli("segment", path, "-o", "again.las").status == 0
        return command("again.las")

    return lambda path: {
        "command": command(path),
        "read": [qi.score(tree) for tree in qi.read_all(path)],
        "pipeline": pipeline(path, ""),
        "steps": pipeline(path, STEPS + ","),
        "stepwise": stepwise(path),
        "tiles": command(path, "--tile", 8),
        "segment": segmented(path),
    }


def results(rows):
    return [{name: row[name] for name in row.keys() - OF_THE_ROUTE} for row in rows]


def edit(source, target):
    """As a user would: the top of each tree is no wood, and the tips to the north belong to no tree."""
    labeled = laspy.read(source)
    labeled.wood[labeled.z > labeled.z.max() - 1] = 0
    labeled.treeID[labeled.y > np.percentile(labeled.y[labeled.treeID > 0], 98)] = 0
    labeled.write(target)


@pytest.mark.parametrize("foliage", [0, 0.6], ids=["bare", "in leaf"])
@pytest.mark.parametrize("trees", [1, 2], ids=["tree", "plot"])
def test_every_route_gives_the_same_rows(cli, routes, trees, foliage):
    write_las("scan.las", cloud(trees, foliage))
    found = routes("scan.las")
    edit("again.las", "edited.las")
    edited = routes("edited.las")
    for by_route in (found, edited):
        assert len(by_route["command"]) == trees
        for route, rows_ in by_route.items():
            assert results(rows_) == results(by_route["command"]), route
    for before, after in zip(found["command"], edited["command"], strict=True):
        assert (before["scan_foliage"] > 0.3) == bool(foliage)
        assert (before.get("scan_contact", 0) > 0) == (trees > 1)
        assert after["scan_foliage"] > before["scan_foliage"]
        assert after["scan_invented"] > before["scan_invented"]


@pytest.fixture
def edited(cli):
    write_las("scan.las", cloud(2, 0))
    cli("segment", "scan.las", "-o", "labeled.las")
    edit("labeled.las", "edited.las")
    cloud_ = laspy.read("edited.las")
    cloud_.classification = np.where(cloud_.height_above_ground < 0.2, 2, cloud_.classification)
    cloud_.write("edited.las")
    return qi.read_scan("labeled.las"), qi.read_scan("edited.las")


@pytest.mark.parametrize(
    ("stage", "field"), [("ground", "classification"), ("trees", "treeID"), ("wood", "wood")]
)
def test_one_option_makes_chosen_labels_again(cli, edited, stage, field):
    ours, mine = edited
    cli("segment", "edited.las", "--relabel", stage, "-o", "again.las")
    again, judged = qi.read_scan("again.las"), (mine["height_above_ground"] > 0.3) | (stage == "ground")
    judged &= (mine["treeID"] > 0) | (stage != "wood")
    assert not np.array_equal(mine[field][judged], ours[field][judged])
    assert np.array_equal(*(scan[field][judged] == 2 - (stage == "wood") for scan in (again, ours)))
    for other in {"classification", "treeID", "wood"} - {field}:
        assert np.array_equal(again[other], mine[other])


def test_all_labels_are_made_again_on_every_front(cli, edited):
    fresh = [row["A_w"] for row in cli("score", "scan.las", "--json").json]
    assert [qi.score(tree)["A_w"] for tree in qi.read_all(edited[1], relabel="all")] == fresh
    qi.run(write_pipeline(f"[read: {{relabel: all}}, {STEPS}, score]", "edited.las"), workers=1)
    assert [float(row["A_w"]) for row in rows()] == fresh


@pytest.mark.parametrize(
    ("flag", "stage"), [(["--foliage", "remove"], "wood"), (["--min-height", 2], "trees")]
)
def test_an_option_that_own_labels_overrule_is_not_ignored_silently(cli, edited, flag, stage):
    row = cli("score", "edited.las", "--json", *flag).json[0]
    assert f"has no effect. To make them again, add --relabel {stage}." in row["warnings"]
    assert "--relabel ground,trees,wood" in row["notes"]


@pytest.mark.parametrize("options", [{"relabel": "leaves"}, {"relabel": "wood", "wood_field": "mine"}])
def test_a_wrong_choice_of_labels_is_refused(options):
    with pytest.raises(qi.UsageError, match=r"Unknown label|either made again"):
        qi.read("absent.las", **options)


@pytest.mark.parametrize("steps", ["split_trees, ", ""])
def test_a_plot_that_is_scored_and_segmented_is_split_once(cli, routes, monkeypatch, steps):
    splits, grow = [], _splitting.Found.of
    monkeypatch.setattr(_splitting.Found, "of", lambda *given: splits.append(1) or grow(*given))
    write_las("scan.las", cloud(2, 0))
    assert qi.run(write_pipeline(f"[read, {steps}score, segment]", "scan.las"))["failures"] == []
    assert (len(splits), qi.read_scan("out/labeled/scan.laz")["treeID"].max()) == (1, 2)


@pytest.mark.parametrize("seed", range(6))
def test_whole_trees_with_ids_are_not_called_cut_but_halved_ones_are(seed):
    one = scan_tree(grow_tree(seed, "crooked", height=5, orders=1 + seed % 3), seed)

    def cut(*trees):
        ids = np.repeat([1, 2], list(map(len, trees)))
        plot = qi.split_trees(qi.Scan(np.vstack(trees), {"treeID": ids}))
        return [own["scan_cut_crown"] for own in plot.info.of_trees.values()]

    other = one * [-1, -1, 1] + [6, 0, 0]
    assert cut(one, other) == [0, 0]
    if seed % 3:  # a crown, and not a few limbs
        assert cut(one[one[:, 0] > np.median(one[one[:, 2] > 3, 0])], other) == [1, 0]
