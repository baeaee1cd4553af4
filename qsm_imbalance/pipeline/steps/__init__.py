"""Private: every pipeline step, in the order in which they are listed."""

from ..._registry import Registry
from .._step import Step
from . import _analyses, _labels, _outputs, _pictures, _trees

STEPS = Registry(
    Step, "step", lambda: (*_trees.STEPS, *_labels.STEPS, *_analyses.STEPS, *_outputs.STEPS, *_pictures.STEPS)
)
