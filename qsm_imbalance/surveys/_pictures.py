"""Change as a mesh, and as a figure of both surveys."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from .._errors import UsageError
from .._files._outputs import whole_file
from .._types import Columns, Floats, Ints
from ..tree import Tree
from ..writers._bin_file import ColorScale, Vertices
from ..writers._bin_trees import open_bin, tree_group
from ..writers._mesh_formats import write_mesh_ply
from ..writers._mesh_parts import MeshOptions, Part
from ..writers._scene import LEVELS, camera, lean_view, length_unit, ramp_colors, to_rgb
from ..writers._tubes import Tubes, drawn_radius
from ._comparison import Comparison, Side
from ._presence import ABSENT, SHARED, UNOBSERVED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FULL_COLOR = 0.1  # radians of change in A
_END = 0.11  # lost and new wood take the ramp's two ends, so that one field shows all
_LOST, _NEW, _UNOBSERVED = "#cc33cc", "#1fb84a", "#a0a0a0"
_DIVERGING = ("#2166ac", "#ecdcb0", "#d6401a")
_RAMP = "qsm_imbalance_change"


@dataclass(frozen=True)
class Shown:
    """A tree of one survey, with each edge's state and its change of A."""

    tree: Tree
    is_later: bool
    state: Ints
    change: Floats

    @classmethod
    def pair(cls, comparison: Comparison) -> list[Self]:
        old, new = comparison.before, comparison.after
        forward, backward = (side.there.angle - side.whole.angle for side in (old, new))

        def borrowed(own: Side, other: Side) -> Floats:
            """What the other's absent wood does to the wood that bears it, which only that model knows."""
            tree, partner = own.wood.tree, own.carried.partner
            effect = np.append(other.whole.angle - other.here.angle, 0)
            return effect[partner[tree._topology.nearest_marked(partner >= 0)]]

        return [
            cls(old.wood.tree, False, old.state, forward + borrowed(old, new)),
            cls(new.wood.tree, True, new.state, -backward - borrowed(new, old)),
        ]

    @classmethod
    def alone(cls, tree: Tree, state: int, *, is_later: bool) -> Self:
        return cls(tree, is_later, np.full(len(tree), state), np.zeros(len(tree)))

    @property
    def values(self) -> Floats:
        others = np.where(self.state == UNOBSERVED, np.nan, _END if self.is_later else -_END)
        return np.where(self.state == SHARED, np.clip(self.change, -_FULL_COLOR, _FULL_COLOR), others)


@dataclass(frozen=True, kw_only=True)
class _Colors(MeshOptions):
    @property
    def legend(self) -> str:
        return (
            f"color shows the change of A up to {_FULL_COLOR} rad; {-_END} is lost wood, and {_END} new wood"
        )


@cache
def _colors() -> _Colors:
    from matplotlib import colormaps
    from matplotlib.colors import LinearSegmentedColormap, ListedColormap, to_rgba

    values = np.linspace(-_END, _END, LEVELS)
    colors = LinearSegmentedColormap.from_list("", _DIVERGING)(values / _FULL_COLOR / 2 + 0.5)
    beyond = (_FULL_COLOR + _END) / 2
    colors[values < -beyond], colors[values > beyond] = to_rgba(_LOST), to_rgba(_NEW)
    colormaps.register(ListedColormap(colors, _RAMP))
    return _Colors(ramp=_RAMP, range=(-_END, _END))


@dataclass(frozen=True, kw_only=True)
class _Part(Part):
    source: Shown

    @property
    def name(self) -> str:
        return f"{self.tubes.tree.info.tree_id} ({'after' if self.source.is_later else 'before'})"

    @property
    def shown(self) -> Floats:
        return self.source.values[self.tubes.edge]

    def fields(self) -> Columns:
        state, change = self.source.state[self.tubes.edge], self.source.change[self.tubes.edge]
        fields = {
            "change": self.shown,
            "A_change": np.where(state == SHARED, change, np.nan),
            "status": np.where(state == ABSENT, 2 if self.source.is_later else 1, 3 * (state == UNOBSERVED)),
            "tree": np.full(len(state), self.labels["tree"]),
        }
        return {name: values.astype(np.float32) for name, values in fields.items()}


def check_names(mesh: Path | None, figure: Path | None = None) -> None:
    if mesh and mesh.suffix.lower() not in (".bin", ".ply"):
        raise UsageError(f"{mesh}: the name of a mesh of change must end in .bin or .ply.")
    if figure and figure.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise UsageError(f"{figure}: the name of a figure must end in .png, .svg or .pdf.")


def write_change_mesh(trees: Sequence[Sequence[Shown]], path: Path) -> None:
    """Each earlier tree, and of each later one only what is new."""
    check_names(path)
    colors = _colors()

    def parts(number: int, versions: Sequence[Shown]) -> Iterator[_Part]:
        for each in versions:
            if (is_drawn := (each.tree.volume > 0) & ((each.state == ABSENT) | (each is versions[0]))).any():
                yield _Part(
                    tubes=Tubes.of(each.tree, np.pi).only(is_drawn),
                    origin=each.tree.xyz[each.tree.root],
                    sides=colors.resolution,
                    colors=colors,
                    labels={"tree": number},
                    has_fields=True,
                    is_inferred=False,
                    source=each,
                )

    groups = (list(parts(*numbered)) for numbered in enumerate(trees, 1))
    with whole_file(path) as partial:
        if path.suffix.lower() == ".ply":
            write_mesh_ply(partial, (part for group in groups for part in group), path.stem, colors)
            return
        scale = ColorScale("Change of A; lost and new wood at the ends", -_END, _END, ramp_colors(_RAMP)[::5])
        with open_bin(partial, colors, {"change": scale}) as file:
            # CloudCompare grays out its bar beyond the values of the first cloud.
            ends = Vertices(
                xyz=file.local(trees[0][0].tree.xyz[:2]), fields=[("change", np.array([-_END, _END], "f4"))]
            )
            file.cloud("color scale", ends)
            for group in groups:
                with tree_group(file, group):
                    pass


def change_figure(trees: Sequence[Shown], title: str) -> "Figure":
    """Before and after, side by side, at one scale and from the side that shows lost and new wood best."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.collections import LineCollection
    from matplotlib.colors import LinearSegmentedColormap, Normalize
    from matplotlib.patches import Patch

    from ..writers.figures import _style as style
    from ..writers.figures._drawing import add_scale_bar

    first, azimuth = trees[0].tree, _best_view(trees)
    seen = [(each.tree.xyz - first.xyz[first.root]) @ camera(first, azimuth).T for each in trees]
    low, high = np.concatenate(seen).min(axis=0), np.concatenate(seen).max(axis=0)
    size = float((high - low)[:2].max())
    width, height = max(1.06 * (high - low)[0], 0.5 * size), (high - low)[1] + 0.11 * size
    inches = min(4 / height, (style.PAGE - 0.2) / 2 / width)
    figure = style.new_figure(max(2 * inches * width + 0.2, 1.3 * style.COLUMN), inches * height + 1.5)
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for is_later, axes in enumerate(panels):
        axes.set(xlim=(low + high)[0] / 2 + np.array([-0.5, 0.5]) * width, aspect="equal")
        axes.set(ylim=(low[1] - 0.09 * size, high[1] + 0.02 * size))
        axes.set_axis_off()
        axes.set_title("After" if is_later else "Before", fontsize=style.NORMAL, color=style.INK)
        own = [
            (
                xyz[np.column_stack([each.tree.parent, np.arange(len(xyz))])],
                drawn_radius(each.tree),
                each.values,
            )
            for each, xyz in zip(trees, seen, strict=True)
            if each.is_later == is_later
        ]
        ends, radius, values = map(np.concatenate, zip(*own, strict=True))
        order = np.argsort(ends[:, 0, 2], kind="stable")
        order = order[radius[order] > 0]
        lines = LineCollection(
            list(ends[order, :, :2]),
            colors=to_rgb(values[order], _colors()) / 255,
            linewidths=np.maximum(144 * inches * radius[order], 0.3),
            capstyle="round",
            rasterized=len(order) > style.MOST_VECTORS,
        )
        axes.add_collection(lines, autolim=False)
    add_scale_bar(panels[0], size, length_unit(first.info), low[1] - 0.055 * size)
    ramp = ScalarMappable(
        Normalize(-_FULL_COLOR, _FULL_COLOR), LinearSegmentedColormap.from_list("", _DIVERGING)
    )
    placement = {"location": "bottom", "shrink": 2.6 / figure.get_figwidth(), "aspect": 28, "pad": 0.01}
    placement["ticks"] = [-_FULL_COLOR, 0, _FULL_COLOR]
    style.add_color_bar(figure, ramp, "Change of $A$ (rad)", ax=list(panels), extend="both", **placement)
    keys = {"lost": _LOST, "new": _NEW, "unobserved": _UNOBSERVED, f"looking towards {azimuth:.0f}°": "none"}
    handles = [Patch(color=color, label=label) for label, color in keys.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False, fontsize=style.SMALL)
    figure.suptitle(title, fontsize=style.NORMAL + 1, color=style.INK)
    return figure


def _best_view(trees: Sequence[Shown]) -> float:
    spread = np.zeros((2, 2))
    for each in trees:
        offset = (each.tree.xyz - each.tree.xyz[each.tree.root])[:, :2]
        spread += (offset.T * each.tree.volume * (each.state == ABSENT)) @ offset
    east, north = np.linalg.eigh(spread)[1][:, 0]
    return round(np.degrees(np.arctan2(east, north)) % 180) if spread.any() else lean_view(trees[0].tree)
