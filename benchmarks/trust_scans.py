"""Scans of known trees, twins and generated, and their rows: for trust_calibration.py and trust.py.

A cache folder keeps the scans in `scans`, and the rows in `rows`. Empty `rows` when the fit changes.
"""

import json
import warnings
from functools import partial
from typing import get_args

import numpy as np
from measure import TINY, few, sized
from scans_trees import FORMS, sprinkle, walk_tree
from twins_cases import HELD_OUT, TUNING

import qsm_imbalance as qi
from qsm_imbalance.analysis._error_model import VALUES
from qsm_imbalance.samples._foliage import Leaves
from qsm_imbalance.samples._grower import Habit, grow_tree
from qsm_imbalance.samples._scanner import scan_tree
from qsm_imbalance.samples._species import Species, grow_species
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


KINDS = {grow_species: "species", grow_walked: "angular", grow_shoots: "smooth"}


def scored(source, **options):
    """For each tree in these points, its row and the values of its fits."""
    found = []
    with warnings.catch_warnings(action="ignore", category=qi.QsmWarning):
        trees = qi.read_all(source, points="scan", **options)
        while True:
            try:
                found += ({"row": qi.score(tree), "refits": tree.info.refits} for tree in trees)
            except qi.InputError as error:  # the other trees still follow
                print(f"  refused: {error}")
            else:
                return found


def truth_of(tree):
    row = qi.score(tree)
    return {name: row[name] for name in (*VALUES, "base_x", "base_y")}


def twin_scan(twin, in_leaf, stations, seed):
    about = {"kind": f"{twin.kind} twins", "scanner": "wide beam", "stations": stations, "in_leaf": in_leaf}
    xyz = twin.scan(in_leaf=in_leaf, stations=stations, seed=seed).xyz
    return xyz, about | {"fine": True}, [truth_of(twin.tree)]


def single_tree(seed, grow):
    """Consecutive seeds go through all species, numbers of stations, spacings, and bare or in leaf."""
    random = np.random.default_rng(seed)
    stations, species = 1 + seed % 4, get_args(Species)[seed % 3]
    fine, in_leaf = seed // 12 % 2 == 0, seed // 24 % 3 == 1
    height = random.uniform(5, 11) if in_leaf or seed % 5 else random.uniform(12, 22)
    tree = grow(seed + seed // 3, species, height)
    spacing = height / random.uniform(*(FINE if fine else COARSE))
    foliage = in_leaf * random.uniform(0.4, 0.75)
    if is_plain := seed // 24 % 3 == 2:  # two more scanners
        xyz = (
            scan_tree(tree, seed, stations=stations, spacing=spacing)
            if random.random() < 0.5
            else sprinkle(tree, seed, density=1 / spacing**2, stations=stations, oval=0.05)
        )
    else:
        field = {"leaves": str(random.choice(get_args(Leaves))), "rough": _roughness(random)}
        xyz = survey_tree(tree, seed, stations=stations, spacing=spacing, foliage=foliage, **field).xyz
    about = {"kind": KINDS[grow], "scanner": "ideal" if is_plain else "narrow beam", "stations": stations}
    return xyz, about | {"fine": fine, "in_leaf": in_leaf}, [truth_of(tree)]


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
    about = {"kind": KINDS[grow], "scanner": "narrow beam", "stations": None, "fine": fine}
    return xyz, about | {"in_leaf": in_leaf}, [truth_of(tree) for tree in stand.trees]


def _roughness(random):
    return Roughness(**{name: value * random.uniform(0.2, 1.6) for name, value in vars(FIELD).items()})


def jobs():
    """By name, what makes each scan. Those that start with `check` are never calibrated on."""
    found = {}
    for batch, grow in enumerate(KINDS):
        for number in sized(range(20), tiny=[22]):
            seed = 72 * batch + (5 * number + batch) % 72  # 5 strides through all conditions
            found[f"tree-{seed}"] = partial(single_tree, seed, grow)
        found |= {f"plot-{seed}": partial(plot, seed, grow) for seed in few(range(2 * batch, 2 * batch + 2))}
    views = [(False, 4, 0), (True, 4, 0), (False, 2, 1), (True, 2, 1), (False, 1, 2)]
    for prefix, twins, count in (("twin", TUNING, 5), ("check", HELD_OUT, 2)):
        for twin in few(twins):
            for view in few(views[:count]):
                found["-".join(map(str, (prefix, twin.name, *view)))] = partial(twin_scan, twin, *view)
    return found


def cached(folder, name, work):
    """What `work` returns, kept in `folder` if there is one."""
    if folder is None or TINY:
        return work()
    if not (path := folder / "rows" / f"{name}.json").exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(work()))
    return json.loads(path.read_text())


def scan_of(folder, name, make):
    if folder is None or TINY:
        return make()
    if not (path := folder / "scans" / f"{name}.npz").exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        xyz, *known = make()
        np.savez(path, xyz=xyz, known=json.dumps(known))
    with np.load(path) as stored:
        return stored["xyz"], *json.loads(stored["known"].item())


def cases_of(folder, name, make):
    xyz, about, truths = scan_of(folder, name, make)
    found = scored(qi.Scan(xyz), plot="yes" if len(truths) > 1 else "no")
    for case in found:
        away = [
            np.hypot(*(true[axis] - case["row"][axis] for axis in ("base_x", "base_y"))) for true in truths
        ]
        case |= about | {"name": name, "truth": truths[np.argmin(away)]}
    return found


def cases(folder, *, held_out):
    """Each tree's row, fits, truth and conditions: of the held-out twins, or of all the other scans."""
    return [
        case
        for name, make in jobs().items()
        if name.startswith("check") == held_out
        for case in cached(folder, name, partial(cases_of, folder, name, make))
    ]
