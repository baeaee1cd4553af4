"""R's .rds and .RData files as plain data. Nothing in them is ever run."""

import re
import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError
from ._limits import Allowance, require_shallow
from ._source import Source

_SIGNATURE = re.compile(rb"(RD[XAB][23]\r?\n)?(X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6})")


@dataclass(frozen=True)
class RList:
    """A list, a data frame, a workspace, or the slots of an S4 object. Vectors and matrices are arrays."""

    names: list[str]
    values: list[Any]
    classes: tuple[str, ...] = ()

    def get(self, name: str) -> Any:
        return self.values[self.names.index(name)] if name in self.names else None


def is_r_data(source: Source) -> bool:
    return bool(_SIGNATURE.match(source.head))


def load_r_data(source: Source) -> RList:
    """A workspace's variables, or the one object of an .rds file under the name ''."""
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    data = source.read()
    is_workspace = data.startswith(b"RD")
    allowance = Allowance(len(data))
    expanders = {
        name: partial(_bounded, expand, allowance) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    try:
        with warnings.catch_warnings(action="ignore"):
            suffix = ".rda" if is_workspace else ".rds"
            stored = parse_data(data, extension=suffix, altrep_constructor_dict=expanders).object
            return _pairs(stored, 0) if is_workspace else RList([""], [_plain(stored, 0)])
    except InputError:
        raise
    except Exception as error:  # the parser has no error type of its own
        raise InputError(
            f"the R file is cut off or damaged, or holds objects that only R can read "
            f"({type(error).__name__}: {error}). Save the tree alone, with saveRDS(tree, 'tree.rds')."
        ) from None


def _bounded(expand: Any, allowance: Allowance, state: Any) -> Any:
    """R stores 1:n as three numbers, whatever n is."""
    allowance.spend(8 * state.value[0])
    return expand(state)


def _plain(stored: Any, depth: int) -> Any:
    require_shallow(depth)
    kind = stored.info.type.name
    if kind not in ("LGL", "INT", "REAL", "STR", "VEC", "S4"):
        return None
    attributes = _pairs(stored.attributes, depth)
    classes = tuple(_words(attributes.get("class")))
    if kind == "S4":
        return RList(attributes.names, attributes.values, classes)
    if kind == "VEC":
        values = [_plain(item, depth + 1) for item in stored.value]
        names = _words(attributes.get("names"))
        return RList(names if len(names) == len(values) else [""] * len(values), values, classes)
    if kind == "STR":
        array = np.array([_text(item) for item in stored.value], dtype=object)
    else:
        array = np.ma.filled(stored.value.astype(np.float64), np.nan)
    if "factor" in classes:
        array = np.array(["", *_words(attributes.get("levels"))], object)[np.nan_to_num(array).astype(int)]
    shape = attributes.get("dim")
    return array if shape is None else array.reshape(shape.astype(int), order="F")


def _pairs(stored: Any, depth: int) -> RList:
    pairs = RList([], [])
    while stored is not None and stored.info.type.name == "LIST":
        pairs.names.append(_text((stored.tag.referenced_object or stored.tag).value))
        pairs.values.append(_plain(stored.value[0], depth + 1))
        stored = stored.value[1]
    return pairs


def _text(stored: Any) -> str:
    is_latin = stored.info.gp & 4
    return str((stored.value or b"").decode("latin-1" if is_latin else "utf-8", "replace"))


def _words(value: Any) -> list[str]:
    return [str(word) for word in value.ravel()] if isinstance(value, np.ndarray) else []
