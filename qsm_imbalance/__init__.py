"""How crooked did this tree grow? 3D imbalance of trees from cylinder models, skeletons and laser scans."""

from .core._indices import edge_imbalance, score
from .tree import Tree

__all__ = ["Tree", "edge_imbalance", "score"]
