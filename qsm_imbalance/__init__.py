"""How crooked did this tree grow? 3D imbalance of trees from cylinder models, skeletons and laser scans."""

import lazy_loader

from ._version import __version__ as __version__

# The public names are listed in __init__.pyi, and each module is imported when first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
