"""Simulated scans of known trees, scored with intervals: for trust_calibration.py and trust.py."""

import json
import warnings
from functools import partial
from typing import get_args
from unittest.mock import patch

import numpy as np
from measure import TINY, few, sized
from scans_trees import FORMS, sprinkle, walk_tree

import qsm_imbalance as qi
from qsm_imbalance.analysis import _intervals
from qsm_imbalance.analysis._error_model import VALUES
from qsm_imbalance.samples._foliage import Leaves
from qsm_imbalance.samples._grower import Habit, grow_tree
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.samples._species import Species
from qsm_imbalance.samples._stand import grow_stand
from qsm_imbalance.samples._survey import FIELD, Roughness, survey_tree

# The tree's height, in ray spacings.
FINE, COARSE = sized(((480, 680), (270, 400)), tiny=((200, 220), (150, 170)))


def grow_walked(seed, species, height):
    """Stands in for `grow_species`, with angular trees."""
    form = dict(zip(get_args(Species), FORMS, strict=True))[species]
    return walk_tree(seed, form, height=height, piece=height / 40)


def grow_shoots(seed, species, height):
    """And with smooth broadleaves."""
    habit = dict(zip(get_args(Species), get_args(Habit), strict=True))[species]
    return grow_tree(seed, habit, height=height, step=height / 50)


def scored(xyz, **options):
    """For each tree in these points, its row and those of its refits."""
    with warnings.catch_warnings(), patch.object(_intervals, "intervals", wraps=_intervals.intervals) as spy:
        warnings.simplefilter("ignore", qi.QsmWarning)
        try:
            list(qi.read_all(qi.Scan(xyz), intervals=True, points="scan", **options))
        except qi.InputError as error:
            print(f"  refused: {error}")
    return [
        {"row": row, "refits": [values_of(other) for other in refits]}
        for (row, refits), _ in spy.call_args_list
    ]


def values_of(row):
    return {name: row[name] for name in VALUES}


def single_tree(seed, grow):
    """Consecutive seeds go through all species, numbers of stations, spacings, and bare or in leaf."""
    random = np.random.default_rng(seed)
    stations, species = 1 + seed % 4, get_args(Species)[seed % 3]
    fine, in_leaf = seed // 12 % 2 == 0, seed // 24 % 3 == 1
    height = random.uniform(5, 11) if in_leaf or seed % 5 else random.uniform(12, 22)
    tree = grow(seed + seed // 3, species, height)
    spacing = height / random.uniform(*(FINE if fine else COARSE))
    foliage = in_leaf * random.uniform(0.4, 0.75)
    if seed // 24 % 3 == 2:  # two more scanners
        xyz = (
            scan_tree(tree, seed, stations=stations, spacing=spacing)
            if random.random() < 0.5
            else sprinkle(tree, seed, density=1 / spacing**2, stations=stations, oval=0.05)
        )
    else:
        field = {"leaves": str(random.choice(get_args(Leaves))), "rough": _roughness(random)}
        xyz = survey_tree(tree, seed, stations=stations, spacing=spacing, foliage=foliage, **field).xyz
    about = {"stations": stations, "fine": fine, "in_leaf": in_leaf, "in_plot": False, "species": species}
    about |= {"spacings_tall": height / spacing, "truth": values_of(qi.score(tree))}
    return [about | case for case in scored(xyz, plot="no")]


def plot(seed, grow):
    """Four trees among four stations. Every fifth scan ends 1 m from a stem, and so cuts crowns."""
    random = np.random.default_rng(seed)
    fine, in_leaf = seed % 2 == 0, seed % 3 == 1
    stand = grow_stand(
        seed,
        sized(4, tiny=2),
        height=random.uniform(6, 8),
        species=random.permutation(get_args(Species)).tolist(),
        foliage=in_leaf * random.uniform(0.4, 0.7),
        grow=grow,
    )
    spacing = sized(0.019 if fine else 0.03, tiny=0.06)
    xyz = stand.survey(seed, spacing=spacing, apart=14, rough=_roughness(random)).xyz
    if seed % 5 == 0:
        xyz = xyz[xyz[:, 0] < stand.bases[:, 0].max() + 1]
    about, cases = {"stations": None, "fine": fine, "in_leaf": in_leaf, "in_plot": True}, []
    for case in scored(xyz, plot="yes"):
        number = np.hypot(*(stand.bases[:, :2] - [case["row"]["base_x"], case["row"]["base_y"]]).T).argmin()
        truth = values_of(qi.score(stand.trees[number]))
        cases.append(about | case | {"species": stand.species[number], "truth": truth})
    return cases


def _roughness(random):
    return Roughness(**{name: value * random.uniform(0.2, 1.6) for name, value in vars(FIELD).items()})


def cached(folder, name, work):
    """What `work` returns, kept in `folder` if there is one. Empty the folder when the fit changes."""
    if folder is None or TINY:
        return work()
    if not (path := folder / f"{name}.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(work()))
    return json.loads(path.read_text())


def cases(folder, grow, batch):
    """100 scans: 24 trees in leaf, 48 bare ones of which half meet other scanners, and 7 plots of four."""
    jobs = [(single_tree, 72 * batch + seed) for seed in sized(range(72), tiny=[38])]
    jobs += [(plot, 50 * batch + seed) for seed in few(range(7))]
    return [
        case
        for make, seed in jobs
        for case in cached(folder, f"{make.__name__}_{seed}", partial(make, seed, grow))
    ]
