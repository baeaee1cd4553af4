"""A few outputs of the code that the networks and the error model were trained on.

The training scripts store them, and tests/test_trained.py compares them with those of the present code.
"""

import json
import os
import warnings
from pathlib import Path

import numpy as np
from measure import PROJECT, TINY, few
from wood_scenes import scene

import qsm_imbalance as qi
from qsm_imbalance.analysis._error_model import flaws
from qsm_imbalance.foliage._levels import levels_of
from qsm_imbalance.foliage._network import evidence, rows_of
from qsm_imbalance.samples._species import grow_species
from qsm_imbalance.samples._stand import grow_stand
from qsm_imbalance.samples._survey import survey_tree

WOOD_SCENES = (1, 2)
VALUES = ("A_w", "A_l", "root_A", "volume")


def wood_features():
    """The mean and spread of each input of the first network, and of the later ones.

    The true labels stand in for the last verdict, so that these do not depend on the weights.
    """
    rows = {"first network": [], "later networks": []}
    for xyz, wood in map(scene, few(WOOD_SCENES)):
        levels = levels_of(xyz)
        for found, chance in zip(rows.values(), (None, wood.astype(np.float32)), strict=True):
            found.append(rows_of(evidence(levels, chance), np.arange(0, len(xyz), 5)))
    rows = {name: np.vstack(found).astype(float) for name, found in rows.items()}
    return {
        name: {"mean": table.mean(axis=0).tolist(), "spread": table.std(axis=0).tolist()}
        for name, table in rows.items()
    }


def probe_scans():
    """Three small trees in each of the conditions that the error model tells apart."""
    trees = [grow_species(seed, kind, 5) for seed, kind in enumerate(("curved", "colonized", "conifer"))]
    conditions = {"bare": {}, "from one station": {"stations": 1}, "in leaf": {"foliage": 0.5}}
    for name, options in conditions.items():
        yield name, [survey_tree(tree, 0, spacing=0.018, **options).xyz for tree in trees]
    yield "in a plot", [grow_stand(0, 3, height=5).survey(0, spacing=0.03, apart=14).xyz]


def fit_outputs():
    """For each condition, the values and flaws of its trees."""
    found = {}
    with warnings.catch_warnings(action="ignore", category=qi.QsmWarning):
        for name, scans in few(probe_scans()):
            rows = [qi.score(tree) for xyz in scans for tree in qi.read_all(qi.Scan(xyz))]
            found[name] = [{key: row[key] for key in VALUES} | flaws(row) for row in rows]
    return found


def stored_path(outputs):
    return PROJECT / "tests" / "stored" / f"trained_{outputs.__name__}.json"


def destination(path):
    """A tiny run trains on next to nothing, so its results are thrown away."""
    return Path(os.devnull) if TINY else path


def store_outputs(outputs):
    rounded = json.loads(json.dumps(outputs()), parse_float=lambda text: float(f"{float(text):.4g}"))
    lines = [f' "{name}": {json.dumps(values)}' for name, values in rounded.items()]
    destination(stored_path(outputs)).write_text("{\n" + ",\n".join(lines) + "\n}\n")
