"""Times one peer on scans, in the peers' own Python. Started by ../scans.py: PEER OUTPUT.npz SCAN.npy...

Saves each scan's CPU seconds, and its cylinders as rows of start, end and radius. The first scan is modeled
once beforehand, to warm up.
"""

import sys
import time
from importlib import import_module
from unittest.mock import patch

import numpy as np


class Modeled(BaseException):
    """Leaves PyTLidar once its cylinders are done, before the step that draws figures."""


def pytlidar(points):
    def stop(cylinder, *_):
        raise Modeled(cylinder)

    module = import_module("PyTLidar.treeqsm")
    settings = import_module("PyTLidar.Utils.define_input").define_input(points, 1, 1, 1)[0]
    settings |= {"savemat": 0, "savetxt": 0, "plot": 0, "disp": 0}
    try:
        with patch.object(module, "tree_data", stop):
            module.treeqsm(points, settings)
    except Modeled as done:
        model = done.args[0]
        end = model["start"] + model["axis"] * np.reshape(model["length"], (-1, 1))
        return np.column_stack([model["start"], end, model["radius"]])
    raise RuntimeError("PyTLidar made no model.")


def sylva(points):
    model = import_module("sylva.qsm").build_qsm(import_module("sylva").PointCloud(points))
    return np.column_stack([model.start, model.end, model.column("radius")])


if __name__ == "__main__":
    peer, output, *scans = sys.argv[1:]
    model = {"PyTLidar": pytlidar, "sylva-rs": sylva}[peer]
    model(np.load(scans[0]))
    seconds, models = [], []
    for points in map(np.load, scans):
        start = time.process_time()
        models.append(model(points))
        seconds.append(time.process_time() - start)
    np.savez(output, *models, seconds=seconds)
