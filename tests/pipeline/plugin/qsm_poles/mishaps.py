"""A step with which the tests halt or kill a worker at a known tree. It is steered by files in a folder."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import qsm_imbalance as qi


@dataclass(frozen=True, kw_only=True)
class MishapOptions(qi.Options):
    signals: str = qi.option("", "Holds TREE.wait, TREE.die or TREE.raise, and gets a log of the visits.")


def suffer(item, options):
    folder, tree_id = Path(options.signals), item.row["tree_id"]
    with (folder / "visits").open("a") as log:
        log.write(f"{tree_id} {os.getpid()}\n")
    if (folder / f"{tree_id}.die").exists():
        os._exit(9)
    if (folder / f"{tree_id}.raise").exists():
        raise KeyError("a fault in the plugin")
    while (folder / f"{tree_id}.wait").exists():
        time.sleep(0.02)


STEP = qi.Step("mishap", "Goes wrong on purpose.", options=MishapOptions, each=suffer)
