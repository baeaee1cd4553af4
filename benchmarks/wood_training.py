"""Train the networks that tell wood from foliage, on simulated scans alone, and store their weights.

python benchmarks/wood_training.py

Each is stored joined with its like in wood_calm_weights.npz, which this script made at commit 71731b8, from
scenes with a thin beam and little wind. On labeled real trees the pairs do better than either alone.
"""

import json
from itertools import pairwise

import numpy as np
from measure import PROJECT, sized
from scipy.linalg import block_diag
from scipy.special import expit
from trained import destination, store_outputs, wood_features
from wood_scenes import scene

import qsm_imbalance as qi
from qsm_imbalance.foliage._levels import levels_of
from qsm_imbalance.foliage._network import ROUNDS, WEIGHTS, activations, evidence, judged, rows_of, unsettled

SEED = 0
SCENES = sized(400, tiny=2)
ROWS_PER_SCENE = 2000
WIDTHS = (64, 32, 1)
EPOCHS = 7
BATCH = 512
BLUR = 0.08  # of the measures of the whole tree
CALM = "benchmarks/wood_calm_weights.npz"


def trained(rows, labels, random):
    """A network, by Adam on the cross entropy."""
    mean, spread = rows.mean(axis=0, dtype=float), rows[::10].std(axis=0, dtype=float) + 1e-3
    rows -= mean.astype(np.float32)
    rows /= spread.astype(np.float32)
    network = [
        random.normal(0, (1 / inputs) ** 0.5, (inputs + 1, outputs)).astype(np.float32)
        for inputs, outputs in pairwise((rows.shape[1], *WIDTHS))
    ]
    drift, power = ([np.zeros_like(layer) for layer in network] for _ in range(2))
    order = np.concatenate([random.permutation(len(rows)) for _ in range(EPOCHS)])
    batches = np.array_split(order, len(order) // BATCH)
    for step, batch in enumerate(batches, 1):
        rate = 0.004 * min(step / 300, 1 - step / len(batches))
        values = activations(network, rows[batch])
        error = (expit(values[-1]) - labels[batch, None]) / BATCH
        for k in reversed(range(len(network))):
            slope = np.vstack([values[k].T @ error, error.sum(axis=0)])
            if k:
                error = error @ network[k][:-1].T * (values[k] > 0)
            drift[k] += 0.1 * (slope + 1e-5 * network[k] - drift[k])
            power[k] += 0.01 * (slope**2 + 1e-14 - power[k])
            network[k] -= rate * (drift[k] / np.sqrt(power[k]) + 0.05 * network[k])
    network[0][:-1] /= spread[:, None]
    network[0][-1] -= mean @ network[0][:-1]
    return network


def joined(one, other):
    """One network that gives the mean log odds of two. The other lacks the last inputs."""
    lacking = np.zeros((len(one[0]) - len(other[0]), other[0].shape[1]), np.float32)
    first = np.hstack([one[0], np.vstack([other[0][:-1], lacking, other[0][-1]])])
    second = np.vstack([block_diag(one[1][:-1], other[1][:-1]), np.append(one[1][-1], other[1][-1])])
    return [first, second, np.vstack([one[2][:-1], other[2][:-1], one[2][-1] + other[2][-1]]) / 2]


def store(trained_networks):
    stored = {}
    with np.load(PROJECT / CALM) as calm:
        for turn, network in enumerate(trained_networks):
            pair = joined(network, [calm[f"{turn}_{k}"] for k in range(len(WIDTHS))])
            stored |= {f"{turn}_{k}": layer for k, layer in enumerate(pair)}
    made = provenance(stored) | {"version": qi.__version__}
    with destination(WEIGHTS).open("wb") as file:
        np.savez(file, made=json.dumps(made), **stored)
    store_outputs(wood_features)


def provenance(stored):
    return {
        "script": "benchmarks/wood_training.py",
        "features": "Shape and connection, from `evidence` in qsm_imbalance/foliage/_network.py",
        "feature_counts": [len(stored[f"{turn}_0"]) - 1 for turn in range(ROUNDS)],
        "seed": SEED,
        "data": f"Simulated scans from `scene` in benchmarks/wood_scenes.py, with seeds 0 to {SCENES - 1}",
        "rows_per_scene": ROWS_PER_SCENE,
        "epochs": EPOCHS,
        "joined_with": CALM,
    }


def main(examples):
    random, networks = np.random.default_rng(SEED), []
    chances = [None] * len(examples)
    for turn in range(ROUNDS):
        rows, labels, shown = [], [], []
        for (levels, wood), chance in zip(examples, chances, strict=True):
            known = evidence(levels, chance)
            open_ = np.arange(len(wood)) if chance is None else unsettled(chance)
            crowd = np.bincount(levels[3].cell)[levels[3].cell[open_]]  # sparse crowns count for more
            picked = open_[np.argsort(random.exponential(np.sqrt(crowd)))[:ROWS_PER_SCENE]]
            rows.append(rows_of(known, picked))
            if chance is not None:  # else the measures of the whole tree would give away which scene it is
                rows[-1][:, -known[-1][0].size :] += random.normal(0, BLUR, (len(picked), 1))
                rows[-1][:, -known[-1][0].size :] += random.normal(
                    0, BLUR / 2, (len(picked), known[-1][0].size)
                )
            labels.append(wood[picked])
            shown.append([(table.astype(np.float16), row) for table, row in known])
        rows = np.concatenate(rows)
        network = trained(rows, np.concatenate(labels).astype(np.float32), random)
        chances = [
            judged(network, known, levels, chance)
            for known, (levels, _), chance in zip(shown, examples, chances, strict=True)
        ]
        right = [((chance > 0.5) == wood).mean() for chance, (_, wood) in zip(chances, examples, strict=True)]
        print(f"Network {turn + 1} is right for {np.mean(right):.1%} of the points.", flush=True)
        networks.append(network)
    store(networks)


if __name__ == "__main__":
    scenes = map(scene, range(SCENES))
    main([(levels_of(xyz), wood) for xyz, wood in scenes])
