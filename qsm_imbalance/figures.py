"""Figures fit for a paper. Each is returned as a Matplotlib figure, and none needs pyplot or a display."""

from .writers.figures import *  # noqa: F403
from .writers.figures import __all__ as __all__
