"""Swollen twigs are brought back to their true size."""

from pathlib import Path

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance.samples._grower import grow_tree
from tests.pipeline.helpers import rows, write_pipeline

TRUE = grow_tree(3, "crooked", orders=3)
TWIG = 2 * float(np.median(TRUE.radius[TRUE._topology.child_count == 0]))
SWOLLEN = TRUE._replace(radius=np.hypot(TRUE.radius, 1.2 * TWIG), weight=None)


def test_blurred_twigs_get_their_volume_and_score_back():
    swollen, corrected, true = map(qi.score, (SWOLLEN, qi.correct_twigs(SWOLLEN, TWIG), TRUE))
    assert swollen["volume"] > 1.25 * true["volume"]
    assert corrected["volume"] == pytest.approx(true["volume"], rel=0.1)
    assert corrected["A_w"] == pytest.approx(true["A_w"], rel=0.05)
    assert corrected["true_twig_diameter"] == TWIG


def test_true_twigs_thick_wood_and_stubs_stay():
    assert qi.correct_twigs(TRUE, TWIG).radius == pytest.approx(TRUE.radius, rel=0.01)
    radius, stub = SWOLLEN.radius.copy(), np.flatnonzero(TRUE._topology.child_count == 0)[0]
    radius[stub] = 10 * TWIG
    corrected = qi.correct_twigs(TRUE._replace(radius=radius, weight=None), TWIG)
    thick = radius > 8 * TWIG
    assert thick[stub] and thick.sum() > 5
    assert np.array_equal(corrected.radius[thick], radius[thick])


@pytest.mark.parametrize(
    ("tree", "diameter", "message"),
    [(TRUE, 4, "in meters"), (qi.prune(TRUE, 0.02), TWIG, "lost its twigs"), (TRUE, 0, "positive")],
)
def test_what_has_no_twig_size_is_refused(tree, diameter, message):
    with pytest.raises(qi.QsmError, match=message):
        qi.correct_twigs(tree, diameter)


@pytest.fixture
def study(cli):
    Path("models").mkdir()
    for name in "abc":
        qi.write_model(SWOLLEN, f"models/{name}.csv", "node_csv")
    Path("field.csv").write_text("tree;species;Twig\na;oak;0,004\nb;birch;0,002\nc;ash;\n")
    return [qi.correct_twigs(SWOLLEN, size).volume.sum() for size in (0.004, 0.002)] + [SWOLLEN.volume.sum()]


def test_a_number_works_on_every_front(cli, study):
    assert qi.read("models/a.csv", twig_diameter=0.004).volume.sum() == pytest.approx(study[0])
    assert cli("score", "models", "--twig-diameter", 0.004, "--json").json[2]["volume"] == pytest.approx(
        study[0]
    )
    qi.run(write_pipeline("[read: {twig_diameter: 0.004}, score]"), workers=1)
    assert float(rows()[0]["volume"]) == pytest.approx(study[0])


def test_a_joined_column_gives_each_tree_its_own(cli, study):
    done = cli("score", "models", "--twig-diameter", "twig", "--join", "field.csv", "--json")
    assert [row["volume"] for row in done.json] == pytest.approx(study)
    assert ["no twig diameter" in row["warnings"] for row in done.json] == [False, False, True]
    write_pipeline("[read: {twig_diameter: twig}, score, join: {table: field.csv}]")
    qi.run("pipeline.yaml", workers=1)
    assert [float(row["volume"]) for row in rows()] == pytest.approx(study)
    Path("field.csv").write_text("tree,twig\na,0.002\nb,0.002\nc,0.002\n")
    qi.run("pipeline.yaml", workers=1)
    assert [float(row["volume"]) for row in rows()] == pytest.approx([study[1]] * 3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["twig"], "Add --join"),
        (["twigs", "--join", "field.csv"], "Twig"),
        (["species", "--join", "field.csv"], "'oak'"),
    ],
)
def test_a_wrong_column_is_named(cli, study, flags, message):
    done = cli("score", "models", "--twig-diameter", *flags)
    assert done.status and message in done.err
