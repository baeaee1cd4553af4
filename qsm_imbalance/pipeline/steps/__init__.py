"""Private: every pipeline step, in the order in which they are listed."""

from ..._registry import Registry
from .._step import Step


def _built_ins() -> list[Step]:
    from . import _analyses, _change, _labels, _outputs, _pictures, _scans, _trees

    return [
        step
        for module in (_trees, _scans, _labels, _analyses, _change, _outputs, _pictures)
        for step in module.STEPS
    ]


STEPS = Registry(Step, "step", _built_ins)
