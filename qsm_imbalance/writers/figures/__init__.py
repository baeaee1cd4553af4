"""Private: the figures, which `qsm_imbalance.figures` makes public."""

from ._across_trees import dendrogram, internal_external, pairs, stem_map
from ._drawing import balanced, profiles, scales, tree
from ._rose import rose
from ._sheet import sheet
from ._style import save

__all__ = [
    "balanced",
    "dendrogram",
    "internal_external",
    "pairs",
    "profiles",
    "rose",
    "save",
    "scales",
    "sheet",
    "stem_map",
    "tree",
]
