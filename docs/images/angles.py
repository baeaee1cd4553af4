"""Draws the angle that the method measures, and the four statistics that are made from it."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Arc

import qsm_imbalance as qi

WOOD, GRAY, BLUE, RED = "#6b4f2f", "#c4bdb3", "#1f6fb2", "#d1495b"
ANGLE = 125


def heading(degrees, length=1.0):
    """Clockwise from straight up."""
    return length * np.array([np.sin(np.radians(degrees)), np.cos(np.radians(degrees))])


def arrow(axes, start, end, color):
    axes.annotate(
        "", end, start, arrowprops={"arrowstyle": "-|>", "color": color, "shrinkA": 0, "shrinkB": 0}
    )


def arc(axes, center, radius, first, last):
    axes.add_patch(Arc(center, 2 * radius, 2 * radius, theta1=90 - last, theta2=90 - first, color=RED, lw=3))


def the_angle(axes):
    xz = np.array(
        [
            (0, 0),
            (0, 1.2),
            (0, 2),
            (0, 2.6),
            (0.9, 3.1),
            (1.9, 3.3),
            (2.7, 3.9),
            (2.8, 3),
            (1.1, 4.1),
            (-0.3, 3.5),
            (-0.9, 2),
        ]
    )
    parent, radius = [-1, 0, 1, 2, 3, 4, 5, 5, 4, 3, 1], [0, 9, 8, 7, 7, 6, 4, 4, 3.5, 2.5, 3]
    centroid = qi.subtree_centroids(qi.Tree(xz, parent, radius=radius))[0][2, ::2]
    for node in range(1, len(xz)):
        color = GRAY if node in (1, 2, 10) else WOOD
        axes.plot(*xz[[parent[node], node]].T, color=color, lw=radius[node], solid_capstyle="round", zorder=1)
    point, turn = xz[2], np.degrees(np.arctan2(*(centroid - xz[2])))
    axes.plot([0, 0], [2, 4.3], "k:", lw=1)
    axes.plot(*np.array([point, centroid]).T, "-o", color=BLUE, ms=6)
    arc(axes, point, 0.45, 0, turn)
    axes.text(-0.2, 2.35, "A", color=RED, size=14, weight="bold", ha="right")
    axes.text(0, 4.35, "where the wood heads", ha="center")
    axes.annotate(
        "centroid of all the wood\nbeyond the point",
        centroid,
        (1.1, 2.2),
        color=BLUE,
        arrowprops={"arrowstyle": "-", "color": BLUE, "lw": 0.6},
    )
    axes.text(0.25, 1.8, "any point", color=BLUE)
    axes.set(xlim=(-1.3, 3.4), ylim=(-0.2, 4.7))


def statistic(axes, name, words):
    tip = heading(ANGLE)
    axes.plot([0, 0], [-1.1, 0], color=GRAY, lw=6, zorder=0)
    axes.plot([0, 0], [0, 1.1], "k:", lw=1)
    axes.add_patch(Arc((0, 0), 2, 2, theta1=-90, theta2=90, color=GRAY, lw=0.8))
    arrow(axes, (0, 0), tip, BLUE)
    if name in ("A", "alpha"):
        arc(axes, (0, 0), 0.55, *((0, ANGLE) if name == "A" else (ANGLE, 180)))
    elif name == "mu":
        axes.plot([0, tip[0]], [tip[1]] * 2, color=RED, lw=3)
    else:
        axes.plot([0, 1, np.nan, 1, tip[0]], [0, 0, np.nan, tip[1], tip[1]], color=RED, lw=3)
        axes.plot([1, 1], [0, tip[1]], ":", color=RED, lw=1)
    axes.set_title(f"{name}: {words}", size=9)
    axes.set(xlim=(-0.7, 1.5), ylim=(-1.15, 1.15))


if __name__ == "__main__":
    figure = Figure((8.5, 4.2), layout="constrained")
    panels = figure.subplot_mosaic([["tree", "A", "alpha"], ["tree", "M", "mu"]], width_ratios=[2, 1, 1])
    the_angle(panels["tree"])
    statistic(panels["A"], "A", "the whole angle")
    statistic(panels["alpha"], "alpha", "the angle to the line")
    statistic(panels["M"], "M", "the way out and back")
    statistic(panels["mu"], "mu", "the distance from the line")
    for panel in panels.values():
        panel.set_aspect("equal")
        panel.set_axis_off()
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=130)
