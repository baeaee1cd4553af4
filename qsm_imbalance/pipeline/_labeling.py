"""A pipeline's steps from scan to scan, around the one `label`; and which clouds take them in tiles."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from .._errors import InputError, UsageError, warnings_to
from ..clouds._cloud import Cloud
from ..inputs._correcting import Corrector
from ..inputs._finding import InputFile
from ..inputs._labeling import Labeling, label, up_to_trees
from ..inputs._one_plot import JoinedCloud, cloud_of, parts_of
from ..inputs._options import LabelOptions, ReadOptions
from ..plots._options import SplitOptions
from ..scan import Scan
from ._cache import Layers
from ._step import Call, Seconds

MOST_POINTS_WHOLE = 25_000_000
_BYTES_PER_POINT = 20  # a guess for formats that do not count their points beforehand
_SMALLEST_LARGE_FILE = 20_000_000
_SPLIT = vars(SplitOptions())


@dataclass(frozen=True)
class ScanSteps:
    """A built-in step labels as far as its own stage, and a plugin's may add any field."""

    calls: Sequence[Call]
    seconds: Seconds = field(default_factory=Seconds)
    is_complete: bool = False
    """The wood is labeled too, and not left to each tree's own worker."""

    @classmethod
    def among(cls, calls: Sequence[Call], seconds: Seconds) -> "ScanSteps":
        return cls([call for call in calls if call.step.on_scan], seconds)

    @property
    def reads_fields(self) -> bool:
        return any(not call.step._labels for call in self.calls)

    def chosen(self, options: LabelOptions) -> LabelOptions:
        """The options of `read`, and those that `split_trees` changes, since any step may have to split."""
        for call in self.calls:
            if call.step._labels == "trees":
                given = {name: value for name, value in vars(call.options).items() if value != _SPLIT[name]}
                options = replace(options, plot="yes", **given)
        return options

    def __call__(self, scan: Scan, options: LabelOptions) -> Scan:
        options = self.chosen(options)
        for call in self.calls:
            doubts: list[str] = []
            with self.seconds.spent_in(call.step.name), warnings_to(doubts.append):
                scan = _after(call, scan, options)
            scan = replace(scan, info=scan.info.warned(*doubts))
        scan = up_to_trees(scan, options)
        return label(scan, options) if self.is_complete and options.points != "skeleton" else scan


def labeling_for(calls: Sequence[Call], name: str, cache: Layers | None, seconds: Seconds) -> Labeling:
    """What a run does to the scan of the file `name`."""
    # With the step `segment`, the wood is labeled once, and the fits find it in the cache.
    steps = replace(
        ScanSteps.among(calls, seconds), is_complete=any(call.step.name == "segment" for call in calls)
    )
    return Labeling(partial(cache.labeled, name, steps) if cache else steps, steps.reads_fields)


def corrector_for(file: InputFile, options: LabelOptions, cache: Layers | None) -> Corrector:
    corrector = Corrector.of(options, file.shown)
    return replace(corrector, memory=cache.limb) if cache else corrector


def cloud_to_tile(file: InputFile, options: ReadOptions) -> Cloud | None:
    """The file's cloud, if it may be a plot and is too large to be held whole."""
    if (options.plot == "no" and not options.tree_field) or options.points == "skeleton" or options.scan:
        return None
    try:
        sizes = [part.path.stat().st_size for part in parts_of(file)]
        cloud = cloud_of(file, options) if options.tile or sum(sizes) > _SMALLEST_LARGE_FILE else None
        if cloud and options.tree_field:
            cloud.field(options.tree_field)
    except (InputError, OSError):
        return None  # reading it whole will say why
    if cloud is None or cloud.painted_fields:
        return None
    parts = cloud.parts.values() if isinstance(cloud, JoinedCloud) else [cloud]
    count = sum(
        part.header.point_count if part.header else size // _BYTES_PER_POINT
        for part, size in zip(parts, sizes, strict=True)
    )
    return cloud if options.tile or count > MOST_POINTS_WHOLE else None


def _after(call: Call, scan: Scan, options: LabelOptions) -> Scan:
    assert call.step.on_scan is not None
    after = call.step.on_scan(scan, options if call.step._labels else call.options)
    if not isinstance(after, Scan) or not np.array_equal(after.xyz, scan.xyz, equal_nan=True):
        raise UsageError(f"The step '{call.step.name}' must return the same points: use `with_field`.")
    return after
