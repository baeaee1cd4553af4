"""Writes the weights of the error model. Run: python benchmarks/trust_calibration.py [CACHE_FOLDER]

Run it again when fitting, leaf removal or the splitting of plots has changed, as tests/test_trained.py will
tell, and then check with trust.py. The twins need the reference data.
"""

import json
import sys
from pathlib import Path

import numpy as np
from measure import PROJECT, sized
from scipy.optimize import minimize
from trained import destination, fit_outputs, store_outputs
from trust_scans import cases, jobs

import qsm_imbalance as qi
from qsm_imbalance.analysis._error_model import VALUES, ErrorModel, flaws, hidden, magnitude, scatter

STORED = PROJECT / "qsm_imbalance" / "analysis" / "_error_model.json"
COVERED = 0.95  # more than 90%, since other trees and scanners bring errors that these do not
MARGIN = 1.17  # on the widths; without it, weights from generated trees hold too few of the real shapes
MARGIN_BY_LENGTH = 1.4  # for those indices, whose error depends on the kind of twigs
TAILS = 4  # degrees of freedom: a limb on the wrong fork is rare, and far off

# A weight stays near its guess unless the scans speak against it, so that a rare flaw still counts.
GUESSES = {
    "one_side": 0.15,
    "sparse": 0.01,
    "unresolved": 0.05,
    "foliage": 0.08,
    "clutter": 0.06,
    "roughness": 0.3,
    "invented": 0.2,
    "left_out": 0.15,
    "contact": 0.2,
    "cut_crown": 0.1,
}
FLOORS = {"relative": 0.015, "absolute": 0.001, "offset": 0.05, "scatter": 0.4}


def unexplained(case, name):
    """The error, less what an interval allows for hidden twigs."""
    short = case["truth"][name] - case["row"][name]
    return max(-short, short - hidden(name, case["row"]), 0)


def calibrated(scans, name):
    """The likeliest model, widened or narrowed to cover the wanted share of the errors."""
    value = np.array([magnitude(name, case["row"]) for case in scans])
    error = np.array([unexplained(case, name) for case in scans])
    sizes = {flaw: np.array([flaws(case["row"])[flaw] for case in scans]) for flaw in GUESSES}
    spread = np.array([scatter(name, case["row"], case["refits"]) for case in scans])
    unused = ["absolute", "offset"] * (name == "volume")
    guess = np.array([0 if key in unused else size for key, size in (FLOORS | GUESSES).items()])

    def model(logs, scale=1.0):
        found = dict(zip(FLOORS | GUESSES, guess * np.exp(logs), strict=True))
        found = {key: float(size * (1 if key == "offset" else scale)) for key, size in found.items()}
        return ErrorModel(**{key: found.pop(key) for key in FLOORS}, weights=found)

    def surprise(logs):
        width = model(logs).half_width(value, sizes, spread)
        return (
            np.log(width) + (TAILS + 1) / 2 * np.log1p((error / width) ** 2 / TAILS)
        ).sum() + logs @ logs / 2

    logs = minimize(surprise, np.zeros(len(guess)), options=sized({}, tiny={"maxiter": 2})).x
    scale = np.quantile(error / model(logs).half_width(value, sizes, spread), COVERED)
    return model(logs, scale * (MARGIN_BY_LENGTH if name.endswith("_l") else MARGIN))


def provenance():
    return {
        "script": "benchmarks/trust_calibration.py",
        "features": [*GUESSES, "scatter"],
        "seeds": [name for name in jobs() if not name.startswith("check")],
        "data": "Scans of twins and generated trees, from `jobs` in benchmarks/trust_scans.py",
        "covered": COVERED,
        "margins": [MARGIN, MARGIN_BY_LENGTH],
    }


def main(folder=None):
    scans = cases(folder and Path(folder), held_out=False)
    models = {name: calibrated(scans, name) for name in VALUES}
    exact = json.dumps({name: vars(model) for name, model in models.items()})
    rounded = json.loads(exact, parse_float=lambda text: float(f"{float(text):.3g}"))
    made = provenance() | {"scans": len(scans), "version": qi.__version__}
    lines = [f' "{name}": {json.dumps(model)}' for name, model in ({"made": made} | rounded).items()]
    destination(STORED).write_text("{\n" + ",\n".join(lines) + "\n}\n")
    store_outputs(fit_outputs)
    print(f"Calibrated on {len(scans)} scans.")


if __name__ == "__main__":
    main(*sys.argv[1:])
