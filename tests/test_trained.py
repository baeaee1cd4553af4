"""The networks and the error model still suit the code, and say how they were made.

The limits are about twice what turning the same scans does by chance, and other library versions do less.
"""

import json

import numpy as np
import pytest

from qsm_imbalance.analysis._error_model import error_models
from tests.support import PROJECT

MOST_SHIFT_OF_A_FEATURE = 0.6  # in its standard deviations
MOST_MEAN_SHIFT_OF_FEATURES = 0.06
MOST_SHIFT_OF_A_VALUE = 0.7  # in half-widths of its interval, for the median tree of a condition
MOST_WIDENING = 1.2  # or narrowing, of that tree's interval

TRAIN = "Run `python benchmarks/wood_training.py`, and then `python benchmarks/trust_calibration.py`."
CALIBRATE = "Run `python benchmarks/trust_calibration.py`."


@pytest.fixture
def trained(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "benchmarks")
    import trained

    return trained


def changed_features(stored, present):
    for network, old in stored.items():
        new = present[network]
        if len(new["mean"]) != len(old["mean"]):
            yield f"{network}: {len(new['mean'])} features, not {len(old['mean'])}"
            continue
        shift = np.abs([np.subtract(new[key], old[key]) for key in ("mean", "spread")]) / old["spread"]
        if not (shift.max() <= MOST_SHIFT_OF_A_FEATURE and shift.mean() <= MOST_MEAN_SHIFT_OF_FEATURES):
            yield f"{network}: features moved by {shift.mean():.2f} deviations, and up to {shift.max():.2f}"


def changed_fits(stored, present, names):
    for condition, trees in stored.items():
        if len(present[condition]) != len(trees):
            yield f"{condition}: {len(present[condition])} trees, not {len(trees)}"
            continue
        # A plot's trees may be numbered in another order.
        both = [sorted(rows, key=lambda row: row["volume"]) for rows in (trees, present[condition])]
        for name in names:
            old, new = np.array([[row[name] for row in rows] for rows in both])
            was, now = np.array(
                [[error_models()[name].half_width(row[name], row, 0.0) for row in rows] for rows in both]
            )
            if not (shift := np.median(np.abs(new - old) / was)) <= MOST_SHIFT_OF_A_VALUE:
                yield f"{condition}: {name} moved by {shift:.2f} half-widths"
            if not 1 / MOST_WIDENING <= (ratio := np.median(now / was)) <= MOST_WIDENING:
                yield f"{condition}: intervals of {name} are {ratio:.2f} times as wide"


def test_the_networks_see_the_features_that_they_were_trained_on(trained):
    stored = json.loads(trained.stored_path(trained.wood_features).read_bytes())
    changes = list(changed_features(stored, trained.wood_features()))
    assert not changes, f"The networks need training again. {TRAIN} {changes}"


def test_the_fit_is_the_one_that_the_error_model_was_calibrated_on(trained):
    stored = json.loads(trained.stored_path(trained.fit_outputs).read_bytes())
    changes = list(changed_fits(stored, trained.fit_outputs(), trained.VALUES))
    assert not changes, f"The error model needs calibrating again. {CALIBRATE} {changes}"


def test_both_say_how_they_were_made():
    model = json.loads((PROJECT / "qsm_imbalance/analysis/_error_model.json").read_bytes())
    assert model["made"]["features"] == [*model["A_w"]["weights"], "scatter"]
    assert model["made"]["seeds"]
    with np.load(PROJECT / "qsm_imbalance/foliage/wood_weights.npz") as weights:
        networks = json.loads(weights["made"].item())
        assert networks["feature_counts"] == [len(weights[f"{turn}_0"]) - 1 for turn in range(3)]
    assert isinstance(networks["seed"], int)
    assert all((PROJECT / made["script"]).is_file() for made in (model["made"], networks))
