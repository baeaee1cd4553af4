"""Figures fit for a paper. Each is returned as a Matplotlib figure, and none needs pyplot or a display."""

from .writers.figures._across_trees import dendrogram, internal_external, pairs, stem_map
from .writers.figures._curves import profiles, scales
from .writers.figures._drawing import balanced, tree
from .writers.figures._style import save

__all__ = [
    "balanced",
    "dendrogram",
    "internal_external",
    "pairs",
    "profiles",
    "save",
    "scales",
    "stem_map",
    "tree",
]
