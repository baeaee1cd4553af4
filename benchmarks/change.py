"""Change between surveys, against the truth. Run: python benchmarks/change.py [tuning] [twins|plots|real...]

Without `tuning`, the twins are those that nothing was tuned on. Conifers have no limb of 8% to lose.
"""

import sys
import warnings
from dataclasses import replace

import numpy as np
from measure import DATA, Report, few, sized
from twins_cases import HELD_OUT, TUNING

import qsm_imbalance as qi
from qsm_imbalance.samples._changes import grown, later_stand, without_limb
from qsm_imbalance.samples._stand import grow_stand
from qsm_imbalance.surveys._comparison import VALUES
from qsm_imbalance.surveys._wood import Motion

ELSEWHERE = Motion.about(np.zeros(3), np.array([0, 0, 2.1]), np.array([31.0, -17.0, 4.0]))
ASKEW = Motion.about(np.zeros(3), np.radians([0.7, -0.4, 0]), np.zeros(3)).then(ELSEWHERE)


def fitted(_name, points, **options):
    return list(qi.read_all(points(), **options))


def surveyed(twin, case):
    """The true tree of the later survey, and what is fitted to a scan of it from other stations."""
    truth = {"lost limb": lambda tree: without_limb(tree)[0], "grown": grown}.get(case, lambda tree: tree)
    later = replace(twin, name=f"{twin.name}-{case}" if case in ("lost limb", "grown") else twin.name)
    vars(later)["tree"] = truth(twin.tree)

    def points():
        xyz = later.scan(in_leaf=case == "in leaf", seed=1).xyz
        return ELSEWHERE(xyz[np.random.default_rng(0).random(len(xyz)) < (0.25 if case == "thinned" else 1)])

    return later.tree, fitted(f"{twin.name}-{case}", points, plot="no")


def outcome(twin, case):
    before = fitted(twin.name, lambda: twin.scan().xyz, plot="no")
    truth, after = surveyed(twin, case)
    found, (old, new) = qi.change(before, after), map(qi.score, (twin.tree, truth))
    row, true = found.trees.iloc[0], {name: new[name] - old[name] for name in VALUES}
    result = {
        "change": 100 * row["A_w_change"] / old["A_w"],
        "error": 100 * abs(row["A_w_change"] - true["A_w"]) / old["A_w"],
        "plain error": 100 * abs(row["A_w_after"] - row["A_w_before"] - true["A_w"]) / old["A_w"],
        "width": 100 * (row["A_w_change_high"] - row["A_w_change"]) / old["A_w"],
        "lost": 100 * row["volume_lost"] / old["volume"],
        "new": 100 * row["volume_new"] / old["volume"],
        "unobserved": 100 * row["unobserved"],
        "agreement": row["agreement"],
    }
    result |= {name: row[f"{name}_change_low"] <= true[name] <= row[f"{name}_change_high"] for name in VALUES}
    if case == "lost limb":
        lost = found.limbs[found.limbs["status"] == "lost"].nlargest(1, "volume_lost")
        apart = np.linalg.norm(lost[["base_x", "base_y", "base_z"]] - without_limb(twin.tree)[1], axis=1)
        result["named"] = bool((apart < 0.05 * old["height"]).any())
        result["volume error"] = 100 * abs(row["volume_lost"] / (old["volume"] - new["volume"]) - 1)
    return result


def twins(report, chosen):
    for case in ("unchanged", "thinned", "in leaf", "lost limb", "grown"):
        report.heading(f"Twins, {case}")
        results = [
            outcome(twin, case) for twin in few(chosen) if case != "lost limb" or twin.kind != "conifer"
        ]
        column = {name: np.array([result[name] for result in results]) for name in results[0]}
        judged = {"unchanged": 2, "lost limb": 3}.get(case)
        name, error = "Error of A_w's change, as a share of A_w: median", np.median(column["error"])
        report.at_most(name, error, judged, "%") if judged else report.figure(name, error, "%")
        report.figure("  the worst", column["error"].max(), "%")
        report.figure(
            "  of the plain difference of two scores: median", np.median(column["plain error"]), "%"
        )
        report.figure("Half width of its interval: median", np.median(column["width"]), "%")
        report.at_least("Intervals of A_w that hold the truth", 100 * column["A_w"].mean(), 80, "%")
        report.figure("  of all twelve values", 100 * np.mean([column[name] for name in VALUES]), "%")
        if case == "lost limb":
            report.at_least("Limbs that are named", 100 * column["named"].mean(), 100, "%")
            report.at_most("Error of the lost volume: median", np.median(column["volume error"]), 20, "%")
            report.figure("  the worst", column["volume error"].max(), "%")
        elif case != "grown":
            report.figure("Volume taken for lost or new: the worst", max(column["lost"] + column["new"]), "%")


def plots(report, seeds):
    report.heading("Plots with a felled tree, a new one and one tilted by 2°, in a turned and tilted frame")
    right, tilts, others, frames, surveys = [], [], [], [], []
    for seed in seeds:
        stand, spacing = grow_stand(seed, sized(9, tiny=4), height=sized(7, tiny=4)), sized(0.02, tiny=0.03)
        later = later_stand(stand, felled=1, tilted=2)
        before = fitted(f"plot{seed}", lambda: stand.survey(seed, spacing=spacing).xyz)  # noqa: B023
        after = fitted(f"later{seed}", lambda: ASKEW(later.survey(seed + 50, spacing=spacing).xyz))  # noqa: B023
        found = qi.change(before, after)
        table, bases = found.trees, np.vstack([stand.bases, later.bases[-1]])
        apart = np.linalg.norm(table[["base_x", "base_y"]].to_numpy() - bases[:, None, :2], axis=2)
        statuses = [table["status"][distance < 0.5].tolist() for distance in apart]
        expected = [["matched"], ["lost"], *[["matched"]] * (len(bases) - 3), ["new"]]
        right += [one == other for one, other in zip(statuses, expected, strict=True)]
        tilt = table["tilt_deg"].to_numpy()[apart.argmin(axis=1)]
        tilts.append(abs(tilt[2] - 2))
        others += [*tilt[:1], *tilt[3:-1]]
        frames.append(np.linalg.norm(found.alignment.motion(ASKEW(bases)) - bases, axis=1).max())
        surveys.append((before, after))
    report.at_least("Trees that are rightly matched or named", 100 * np.mean(right), 100, "%")
    report.at_most("Error of the tilt of 2°: the worst", max(tilts), 0.5, "°")
    report.at_most("Tilt of the other trees: the worst", np.nanmax(others), 0.5, "°")
    report.figure("Error of the frame at a stem's foot: the worst", 1000 * max(frames), "mm")
    strangers = [(one[0], other[1]) for one in surveys for other in surveys if one is not other]
    strangers += [([one], [other]) for one, other in zip(surveys[0][0], surveys[-1][0][1:], strict=False)]
    report.at_least("Surveys of different places that are refused", 100 * refused(strangers), 100, "%")


def refused(pairs):
    count = 0
    for before, after in pairs:
        try:
            qi.change(before, after)
        except qi.InputError:
            count += 1
    return count / len(pairs)


def real(report):
    pairs = {
        "VoxR": ("scans/voxr_t0.asc", "surveys/voxr_t1.asc"),
        "Street tree": ("surveys/street_tree_2022.laz", "surveys/street_tree_2023.laz"),
    }
    for name, files in few(pairs.items()):
        report.heading(name)
        row = qi.change(*(fitted(file, lambda: DATA / file, plot="no") for file in files)).trees.iloc[0]  # noqa: B023
        width = 100 * (row["A_w_change_high"] - row["A_w_change"]) / row["A_w_before"]
        report.figure("Change of A_w", 100 * row["A_w_change"] / row["A_w_before"], "%")
        report.at_most("Half width", width, 12.5, "%") if name == "VoxR" else report.figure(
            "Half width", width, "%"
        )
        report.figure("Unobserved volume", 100 * row["unobserved"], "%")


def main(*words):
    warnings.simplefilter("ignore", qi.QsmWarning)
    report, parts = Report(), set(words) - {"tuning"} or {"twins", "plots", "real"}
    if not DATA.is_dir():
        report.skipped("Twins and real pairs", "the reference data is missing")
        parts &= {"plots"}
    if "twins" in parts:
        twins(report, TUNING if "tuning" in words else HELD_OUT)
    if "plots" in parts:
        plots(report, few((1, 2) if "tuning" in words else (11, 12)))
    if "real" in parts:
        real(report)
    return report.status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
