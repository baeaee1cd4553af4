"""Private: the figures, which `qsm_imbalance.figures` makes public."""

from ._across_trees import dendrogram, internal_external, pairs, stem_map
from ._drawing import balanced, profiles, scales, tree
from ._style import save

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
