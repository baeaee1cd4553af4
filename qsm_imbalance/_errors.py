"""The package's errors, and helpers that word them."""

import copy
import difflib
import math
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

# Messages name an option as the shell spells it, as in "Add --tree-field treeID." Tables store that wording.
_ADVICE = re.compile(
    r"(?<=[a-z:,] )--(?!set\b|input\b|output\b|force-)([a-z]+(?:-[a-z]+)*)"
    r"(?:[ =](?!(?:to|or|and|if|is|in|for) )(\S+?))?(?=[.,;:)]*(?:\s|$))"
)


class _Advising(Exception):
    """A message that may recommend options. As a string it is worded for Python."""

    @property
    def text(self) -> str:
        """The message as it was given, for a front to word."""
        return self.args[0] if len(self.args) == 1 and isinstance(self.args[0], str) else super().__str__()

    @property
    def recommended(self) -> list[tuple[str, str]]:
        """The options that the message names, each with the value to try, if it gives one."""
        return named_options(self.text)

    def __str__(self) -> str:
        return worded(self.text, "python")


def named_options(message: str) -> list[tuple[str, str]]:
    return [(name.replace("-", "_"), value) for name, value in _ADVICE.findall(message)]


def worded(message: str, front: Literal["python", "yaml"]) -> str:
    """The message with each option spelled as the users of this front write it."""

    def spelled(match: re.Match[str]) -> str:
        name, value, in_python = match[1].replace("-", "_"), match[2], front == "python"
        if name.startswith("no_"):
            name, value = name.removeprefix("no_"), "False" if in_python else "false"
        elif value is None:
            return f"`{name}`"
        elif name == "harmonize":
            return f"`harmonize(tree, {value})`" if in_python else f"`harmonize: {{scale: {value}}}`"
        elif "=" in value:
            value = ('{{"{}": "{}"}}' if in_python else "{{{}: {}}}").format(*value.split("=", 1))
        elif "," in value:
            value = ("({})" if in_python else "[{}]").format(value.replace(",", ", "))
        elif in_python and not re.fullmatch(r"-?\d*\.?\d+", value):
            value = f'"{value}"'
        return f"`{name}={value}`" if in_python else f"`{name}: {value}`"

    return _ADVICE.sub(spelled, message)


class QsmError(_Advising):
    """Base of every error that this package raises on purpose.

    >>> qi.QsmError("Add --tree-field id.").recommended
    [('tree_field', 'id')]
    """


class InputError(QsmError, ValueError):
    """A file or array does not hold a usable tree.

    >>> try:
    ...     qi.read("absent.mat")
    ... except qi.InputError as error:
    ...     print(error)
    absent.mat: no such file. Check the name and the folder.
    """


class UsageError(QsmError, ValueError):
    """An option or a pipeline is wrong.

    >>> try:
    ...     qi.read("oak.mat", links="axes")
    ... except qi.UsageError as error:
    ...     print(error)
    Unknown links 'axes'. Did you mean 'axis'?
    """


class OutputError(QsmError):
    """A result could not be written.

    >>> tree = qi.read("sample_scans/models/synthetic_crooked.txt")
    >>> try:
    ...     qi.write_model(tree, tree.info.source, "node_csv")
    ... except qi.OutputError as error:
    ...     print(error)
    sample_scans/models/synthetic_crooked.txt: this is an input, ...
    """


class QsmWarning(_Advising, UserWarning):
    """The input was repaired, or its result deserves a second look.

    >>> import warnings
    >>> warnings.simplefilter("ignore", qi.QsmWarning)
    """


@contextmanager
def warnings_to(receive: Callable[[str], object]) -> Iterator[None]:
    """Hands this package's warnings to `receive`, in place of printing them."""
    with warnings.catch_warnings(action="always", category=QsmWarning):
        show = warnings.showwarning

        def sort_out(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if isinstance(message, QsmWarning):
                receive(message.text)
            else:
                show(message, category, *place)

        warnings.showwarning = sort_out  # type: ignore[assignment]
        yield


@contextmanager
def blaming(place: str) -> Iterator[None]:
    """Puts the name of a file, or of a place in one, before the faults that are found there."""
    try:
        yield
    except InputError as error:
        placed = copy.copy(error)
        placed.args = (f"{place}: {error.text}",)
        raise placed from None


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


class NotATreeError(InputError):
    """The file is of another kind. In a folder it is skipped with a note; named on its own, it fails."""


class WriteError(OutputError):
    """The disk refused a file. Outputs that fail for one `cause` are reported together."""

    def __init__(self, message: str, cause: str = "") -> None:
        super().__init__(message)
        self.cause = cause


class MissingFieldError(InputError):
    """A cloud or a table lacks the field or column that was asked for as `field`."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.field = field
