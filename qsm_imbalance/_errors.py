"""The package's errors, and helpers that word them."""

import difflib
import math
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class QsmError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(QsmError, ValueError):
    """A file or array does not hold a usable tree."""


class UsageError(QsmError, ValueError):
    """An option or a pipeline is wrong."""


class OutputError(QsmError):
    """A result could not be written."""


class QsmWarning(UserWarning):
    """The input was repaired, or its result deserves a second look."""


@contextmanager
def warnings_to(receive: Callable[[str], object]) -> Iterator[None]:
    """Hands this package's warnings to `receive`, in place of printing them."""
    with warnings.catch_warnings(action="always", category=QsmWarning):
        show = warnings.showwarning

        def sort_out(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if issubclass(category, QsmWarning):
                receive(str(message))
            else:
                show(message, category, *place)

        warnings.showwarning = sort_out  # type: ignore[assignment]
        yield


def listing(items: Collection[Any], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    shown = ", ".join(str(item) for item, _ in zip(items, range(most), strict=False))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The valid name nearest to a wrong one, or else all the valid names."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).lower(), by_lower, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {listing(by_lower.values(), 30)}." if by_lower else "There is none to choose from."


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise UsageError(f"Unknown {what} '{value}'. {suggestion(value, choices)}")


def require_positive(what: str, value: float) -> None:
    try:
        positive = math.isfinite(value) and value > 0
    except TypeError:
        positive = False
    if not positive:
        raise UsageError(f"The {what} must be a positive number, not {value!r}.")
