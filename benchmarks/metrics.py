"""The standard metrics: against TreeQSM's own, from simulated scans, and their cost.

Run: python benchmarks/metrics.py [models] [scans] [speed]
"""

import sys
import time
import warnings
from functools import partial
from typing import get_args

import numpy as np
import pandas as pd
from measure import DATA, PROJECT, Report, few, seconds, sized

import qsm_imbalance as qi
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.samples._species import Species, grow_species

sys.path.append(str(PROJECT))
from tests.core.test_metrics import TREE_DATA, angle_error, stored_models

cpu_seconds = partial(seconds, repeats=7, clock=time.process_time)
MODELS = DATA / "models" / "treeqsm_mat_struct"
HEIGHTS = sized((6, 10, 16, 24), tiny=[4])


def models(report):
    pairs = [
        pair
        for path in sorted(MODELS.glob(sized("*.mat", tiny="TreeQSM__qsm.mat")))
        for pair in stored_models(path)
    ]
    report.heading(f"The largest difference from TreeQSM's own values, in {len(pairs)} models")
    rows = [(qi.metrics(tree), stored["treedata"], stored) for tree, stored in pairs]
    for name, (field, factor) in TREE_DATA.items():
        errors = [abs(row[name] * factor - data[field]) / (data[field] or 1) for row, data, _ in rows]
        report.at_most(name, max(errors), 1e-4)
    report.at_most("branch angles", max(angle_error(*pair) for pair in pairs), 0.01, "degrees")
    crowns = [each for each in rows if "CrownAreaConv" in each[1] and each[0]["n_branches"]]
    large = [each for each in crowns if len(each[2]["cylinder"]["radius"]) > 800]
    errors = [abs(row["crown_area"] / data["CrownAreaConv"] - 1) for row, data, _ in large]
    report.at_most(f"crown_area, in the {len(large)} of over 800 cylinders", 100 * max(errors), 1, "%")
    errors = [abs(row["crown_base_height"] - data["CrownBaseHeight"]) for row, data, _ in crowns]
    report.figure(f"crown_base_height, in {len(crowns)}", max(errors), "m")
    report.figure("of which agree to a millimeter", sum(error < 1e-3 for error in errors))


def dbh_on_curve(tree):
    """With the stem tapering evenly from the middle of each cylinder to that of the next."""
    taper = pd.DataFrame(qi.taper_table(tree))
    return np.interp(1.3, taper["distance"].rolling(2).mean()[1:], taper["diameter"][:-1])


def scans(report):
    errors, off_curve = [], []
    for number, species in enumerate(few(get_args(Species))):
        for seed, height in enumerate(HEIGHTS, 10 * number):
            tree = grow_species(seed, species, height)
            true, found = qi.metrics(tree), qi.metrics(qi.skeletonize(scan_tree(tree, seed)))
            errors.append({name: (found[name] - true[name], true[name]) for name in true})
            off_curve.append(100 * abs(found["dbh"] / dbh_on_curve(tree) - 1))
    report.heading(f"Errors on {len(errors)} simulated three-station scans")
    for name in ("dbh", "crown_area", "stem_volume", "branch_length", "n_branches"):
        relative = [100 * abs(np.divide(*error[name])) for error in errors]
        report.figure(f"{name}, median", np.median(relative), "%")
        if name == "dbh":
            report.at_most("dbh, largest", max(relative), 2, "%")
            report.figure("  against the smooth stem curve", max(off_curve), "%")
    for name, unit in (("stem_lean_deg", "degrees"), ("crown_base_height", "m")):
        report.figure(f"{name}, median", np.median([abs(error[name][0]) for error in errors]), unit)


def speed(report):
    report.heading("CPU time of reading, scoring and metrics, over that of reading and scoring")
    paths = [MODELS / f"{name}.mat" for name in ("ITSMe__qsm_trunk", "rTwig__QSM", "TreeQSM__qsm")]
    paths += [DATA / "models" / "simpleforest_csv" / "rTwig__QSM.csv"]
    for path in [PROJECT / "sample_scans" / "models" / "synthetic_upright.mat", *paths]:
        scored = cpu_seconds(lambda path=path: qi.score(qi.read(path)))
        measured = cpu_seconds(lambda path=path: (qi.score(tree := qi.read(path)), qi.metrics(tree)))
        report.at_most(f"{path.name}, {len(qi.read(path)) - 1:,} edges", measured / scored, 2, "×")


if __name__ == "__main__":
    warnings.simplefilter("ignore", qi.QsmWarning)
    report = Report()
    for part in (models, scans, speed):
        if part.__name__ not in (sys.argv[1:] or [part.__name__]):
            continue
        if part is scans or DATA.is_dir():
            part(report)
        else:
            report.skipped(part.__name__, "needs the reference data")
    sys.exit(report.status)
