"""What the models that this package writes record besides their geometry."""

import re
from dataclasses import replace

from .._errors import InputError, UsageError
from .._info import Info
from ..core._indices import unit_axis

_SETTING = re.compile(r"\b(links|weighting|has_volume|growth_axis)=([\w.+/-]+)")


def with_settings(info: Info, written: str) -> Info:
    """Applies words such as `links=axis has_volume=no weighting=pipe_model growth_axis=0/0/-1`."""
    settings = dict(_SETTING.findall(written))
    try:
        x, y, z = unit_axis(settings.get("growth_axis", "z").replace("/", ",")).tolist()
    except UsageError as error:
        raise InputError(f"its growth_axis is damaged: {error}") from None
    return replace(
        info,
        links=settings.get("links", info.links),
        weighting=settings.get("weighting", info.weighting).replace("_", " "),
        has_volume=settings.get("has_volume") != "no",
        growth_axis=(x, y, z),
    )
