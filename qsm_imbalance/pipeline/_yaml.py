"""YAML as plain data that remembers its lines.

Every scalar stays text until its option's type is known, so that 010, no and 2024-01-01 are never misread.
Nothing is constructed from tags.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from .._errors import InputError, UsageError
from .._files._source import Source

MOST_BYTES = 4_000_000
MOST_VALUES = 100_000
DEEPEST = 20

_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_SEPARATOR = re.compile(r"[,\n][,\s]*")
_OPENINGS = re.compile(rf"(?:[\[{{]\s*+){{{DEEPEST + 2}}}")
_PLAIN_TAGS = {"str", "int", "float", "bool", "null", "timestamp", "map", "seq", "merge", "value"}
_HINTS = {
    "alias": 'Put a pattern that starts with * in quotes, as in "*.mat".',
    "escape": "Write paths with / between folders, or put them in single quotes.",
    "'\\t'": "Indent with spaces, not tabs.",
    "'`'": "Remove the ``` lines around it.",
    "another document": "Keep one pipeline to a file.",
}
_USUAL_HINT = "Check the indentation, and put text that has { } [ ] : or # in quotes."


@dataclass(frozen=True)
class Value:
    """`content` is None, a scalar, a list of values or a dict of them."""

    content: Any
    place: str
    folder: Path
    """What paths in it are relative to."""

    @classmethod
    def of(cls, data: Any, place: str, folder: Path) -> Self:
        if isinstance(data, dict):
            return cls({str(key): cls.of(item, place, folder) for key, item in data.items()}, place, folder)
        if isinstance(data, list | tuple):
            return cls([cls.of(item, place, folder) for item in data], place, folder)
        return cls(str(data) if isinstance(data, Path) else data, place, folder)

    @property
    def plain(self) -> Any:
        if isinstance(self.content, dict):
            return {key: item.plain for key, item in self.content.items()}
        return [item.plain for item in self.content] if isinstance(self.content, list) else self.content

    def error(self, message: str) -> UsageError:
        return UsageError(f"{self.place}: {message}")


def load_yaml(path: Path) -> Value:
    try:
        source = Source(path)
        with source.open() as file:
            size = len(file.read(MOST_BYTES + 1))
        if size > MOST_BYTES:
            raise InputError(
                f"it has over {MOST_BYTES:,} bytes. Is this the pipeline? List inputs by patterns."
            )
        text = "".join(block for _, block in source._blocks())
    except InputError as error:
        raise UsageError(f"{path}: {error.text}") from None
    return parse_yaml(text, str(path), path.parent)


def _refuse_at_a_glance(text: str, name: str) -> None:
    """The parser takes seconds for every 100,000 values, so what is plainly too much never reaches it."""
    bare = _COMMENT.sub("", text)
    if _SEPARATOR.subn("", bare, count=MOST_VALUES + 1)[1] > MOST_VALUES:
        raise UsageError(f"{name}: it has over {MOST_VALUES:,} values. List inputs by folders or patterns.")
    if _OPENINGS.search(bare):
        raise UsageError(f"{name}: it has over {DEEPEST} levels. Is it the pipeline?")


def _expanded_size(node: Node, sizes: dict[int, int], depth: int = 0) -> int:
    """What many aliases name is counted only once."""
    if isinstance(node, ScalarNode) or depth > DEEPEST:
        return 1
    if id(node) not in sizes:
        sizes[id(node)] = 1  # for an alias within its own anchor
        items = [item for _, item in node.value] if isinstance(node, MappingNode) else node.value
        sizes[id(node)] += sum(_expanded_size(item, sizes, depth + 1) for item in items)
    return sizes[id(node)]


def parse_yaml(text: str, name: str, folder: Path, *, numbered: bool = True) -> Value:
    def place(line: int) -> str:
        return f"{name}, line {line + 1}" if numbered else name

    def convert(node: Node, line: int, depth: int) -> Value:
        here = Value(None, place(line), folder)
        if depth > DEEPEST:
            raise here.error(f"it has over {DEEPEST} levels. Check its aliases.")
        tag = str(node.tag).removeprefix("tag:yaml.org,2002:")
        if tag not in _PLAIN_TAGS:
            raise here.error(f"the tag '{tag}' is not allowed. Give a plain value.")
        if isinstance(node, ScalarNode):
            return Value(None if tag == "null" else node.value, here.place, folder)
        if not isinstance(node, MappingNode):
            return Value(
                [convert(item, item.start_mark.line, depth + 1) for item in node.value], here.place, folder
            )
        own: dict[str, Value] = {}
        for key, item in node.value:
            value = convert(item, key.start_mark.line, depth + 1)
            if not isinstance(key, ScalarNode):
                raise value.error(f"a name must be plain text. {_USUAL_HINT}")
            if key.value in own:
                raise value.error(f"'{key.value}' is given twice. Keep one of them.")
            own[key.value.strip()] = value
        if "<<" in own and isinstance(own["<<"].content, dict):
            own = own.pop("<<").content | own
        return Value(own, here.place, folder)

    _refuse_at_a_glance(text, name)
    try:
        # Text pasted from a page or a word processor is often indented by no-break spaces.
        root = YAML(typ="safe", pure=True).compose(text.replace("\u00a0", " ").rstrip("\x1a"))
    except MarkedYAMLError as error:
        hint = next(
            (hint for word, hint in _HINTS.items() if word in f"{error.context} {error.problem}"), _USUAL_HINT
        )
        line = error.problem_mark.line if error.problem_mark else 0
        raise UsageError(f"{place(line)}: this is not valid YAML ({error.problem}). {hint}") from None
    except RecursionError:
        raise UsageError(f"{name}: it has over {DEEPEST} levels. Is it the pipeline?") from None
    except (YAMLError, AssertionError, ValueError) as error:
        raise UsageError(
            f"{name}: this is not valid YAML ({str(error).splitlines()[0]}). Is it the pipeline?"
        ) from None
    if root is not None and _expanded_size(root, {}) > MOST_VALUES:
        raise UsageError(
            f"{name}: it has over {MOST_VALUES:,} values, with its aliases expanded. Check those."
        )
    return Value(None, name, folder) if root is None else convert(root, root.start_mark.line, 0)
