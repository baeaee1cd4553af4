"""A tree among its neighbors, and the statistics of directions."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import qsm_imbalance as qi
from qsm_imbalance._info import Info
from qsm_imbalance.analysis._circular import azimuth_interval, circular_summary
from qsm_imbalance.plots._slope import slopes
from tests.inputs.test_same_rows import cloud
from tests.pipeline.helpers import rows, write_las, write_pipeline
from tests.support import PROJECT


def pole(x, y, dbh=0.2, lean=(1, 0), name=None):
    xyz = [(x, y, 0), (x, y, 2), (x + lean[0], y + lean[1], 6)]
    return qi.Tree(xyz, [-1, 0, 1], radius=dbh / 2, info=Info(tree_id=name or f"{x}_{y}", source=f"{x}_{y}"))


def test_hegyis_index_and_the_open_side_by_hand():
    table = qi.stand([pole(0, 0), pole(-2, 0, 0.4), pole(0, 4, 0.1), pole(10.5, 0)])
    first = table.iloc[0]
    assert first["competition"] == pytest.approx(2 / 2 + 0.5 / 4)
    assert first["open_azimuth_deg"] == pytest.approx(math.degrees(math.atan2(1, -0.125)))
    assert first["lean_open"] == pytest.approx(1 / math.hypot(1, 0.125))
    assert table["competition"].iloc[3] == 0
    assert table["slope_deg"].isna().all() and table["open_azimuth_deg"].isna().tolist() == [0, 0, 0, 1]
    assert qi.stand([pole(0, 0), pole(10.5, 0)], radius=11)["competition"].tolist() == [1 / 10.5] * 2


def test_only_the_core_of_a_plot_has_whole_neighborhoods():
    table = qi.stand([pole(x, y) for x in range(0, 35, 5) for y in range(0, 35, 5)])
    assert np.array_equal(
        table["stand_edge"].to_numpy().reshape(7, 7), np.pad(np.zeros((3, 3)), 2, constant_values=1)
    )


def test_replicates_do_not_compete_and_trees_in_one_place_are_noticed():
    table = qi.stand([pole(0, 0), pole(0.01, 0), pole(4.005, 0), pole(4.005, 0, name="again")])
    assert table["competition"].tolist() == pytest.approx([0.25] * 4)
    with pytest.warns(qi.QsmWarning, match="all stand in one place"):
        assert qi.stand([pole(0, 0), pole(0.01, 0)])["competition"].isna().all()


def test_commands_and_pipelines_agree_and_keep_plots_apart(cli):
    Path("models").mkdir()
    for name, x in {"a": 0, "b": 2, "c": 0.5, "d": 4.5}.items():
        qi.write_model(pole(x, 0), f"models/{name}.csv", "node_csv")
    Path("field.csv").write_text("tree,plot,competition\na,1,low\nb,1,low\nc,2,high\nd,2,high\n")
    assert "open_azimuth_deg" not in cli("score", "models", "--json").json[0]
    found = cli("score", "models", "--stand", "--join", "field.csv", "--stand-by", "plot", "--json").json
    assert [row["competition"] for row in found] == [0.5, 0.5, 0.25, 0.25]
    assert [name for name in found[0] if name.startswith(("_", "field_"))] == ["field_competition"]
    qi.run(write_pipeline("[score, join: {table: field.csv}, stand: {by: plot}]"), workers=1)
    assert [float(row["competition"]) for row in rows()] == [0.5, 0.5, 0.25, 0.25]
    with pytest.raises(qi.UsageError, match="would lack neighbors"):
        qi.run(write_pipeline("[score, keep, stand]"))


@pytest.mark.parametrize(("degrees", "downhill"), [(4, 20), (17, 135), (35, 300)])
def test_the_slope_of_rough_ground(degrees, downhill):
    random, down = np.random.default_rng(0), np.radians(downhill)
    xy = random.normal(0, 4, (20_000, 2))
    z = -xy @ [np.sin(down), np.cos(down)] * np.tan(np.radians(degrees)) + 0.1 * np.sin(3 * xy).prod(axis=1)
    scan = qi.Scan(np.column_stack([xy, z]) + np.array([5e5, 6e6, 0]), {"classification": np.full(len(z), 2)})
    near, far = slopes(scan, np.array([[5e5 + 1, 6e6, 0], [5e5 + 90, 6e6, 0]]))
    assert near["slope_deg"] == pytest.approx(degrees, abs=0.5)
    assert near["downslope_azimuth_deg"] == pytest.approx(downhill, abs=5)
    assert far == {}


def test_a_scanned_plot_has_its_slope_whole_and_in_tiles(cli):
    write_las("plot.las", cloud(2, 0))
    whole, tiled = (cli("score", "plot.las", "--stand", "--json", *more).json for more in ([], ["--tile", 8]))
    for row in (*whole, *tiled):
        assert row["slope_deg"] == pytest.approx(math.degrees(math.atan(0.1)), abs=0.5)
        assert row["downslope_azimuth_deg"] == pytest.approx(270, abs=3)
        assert row["lean_downslope"] == pytest.approx(
            -math.sin(math.radians(row["lean_azimuth_deg"])), abs=0.06
        )


@pytest.mark.parametrize("count", [12, 80])
def test_circular_statistics_agree_with_scipy_and_with_chance(count):
    random = np.random.default_rng(1)
    angles = np.degrees(random.vonmises(-0.1, 3 / count**0.5, count)) % 360
    found = circular_summary([*angles, np.nan])
    assert found.mean_deg == pytest.approx(stats.circmean(angles, 360))
    assert found.concentration == pytest.approx(1 - stats.circvar(angles, 360))
    by_chance = np.abs(np.exp(2j * np.pi * random.random((40_000, count))).mean(axis=1))
    assert found.rayleigh_p == pytest.approx((by_chance > found.concentration).mean(), abs=0.005)


def test_groups_count_each_tree_once_and_average_across_north():
    azimuths = {"a": [340, 0, 350], "b": [10], "c": [None]}
    scores = [
        qi.score(pole(0, 0)) | {"tree": tree, "lean_azimuth_deg": azimuth}
        for tree, own in azimuths.items()
        for azimuth in own
    ]
    (row,) = qi.summarize_groups(scores, "route").to_dict("records")
    assert math.cos(math.radians(row["lean_azimuth_deg_mean"])) == pytest.approx(1)
    assert row["lean_concentration"] == pytest.approx(math.cos(math.radians(10)))
    assert row["lean_rayleigh_p"] == pytest.approx(circular_summary([350, 10]).rayleigh_p)


@pytest.mark.parametrize(("high", "expected"), [(0.15, [-20, 40]), (0.3, [-170, 190])])
def test_an_azimuths_interval_grows_to_the_whole_circle(high, expected):
    row = {"lean_azimuth_deg": 10, "root_A": 0.1, "root_A_high": high}
    assert list(azimuth_interval(row).values()) == pytest.approx(expected)


def test_the_pipeline_on_why_trees_lean(cli):
    write_las("plot.las", cloud(2, 0))
    done = cli(
        "run", PROJECT / "pipelines/why_they_lean.yaml", "--input", "plot.las", "-o", "out", "--workers", 1
    )
    assert done.status == 0
    assert [round(float(row["competition"]), 1) for row in rows()] == [0.8, 0.8]
    assert float(rows("out/groups.csv")[0]["lean_concentration"]) < 0.1  # the twins lean apart
    assert {path.name for path in Path("out/figures").iterdir()} == {
        "rose.png",
        "internal_external.png",
        "sheet.pdf",
    }
