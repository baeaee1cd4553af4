"""XML and JSON, within limits."""

import json
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from ._limits import DEEPEST_NESTING, LARGEST_DOCUMENT, require_shallow
from ._source import Source

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def document_text(source: Source) -> str:
    blocks, size = [], 0
    for _, block in source._blocks():
        if (size := size + len(block)) > LARGEST_DOCUMENT:
            raise InputError(
                f"it has over {LARGEST_DOCUMENT / 1e6:.0f} MB of text. Save each tree on its own."
            )
        blocks.append(block)
    return "".join(blocks).strip("\x1a \t\n")


def load_xml(source: Source) -> "Element":
    """The document, with the names of its tags and attributes in lower case and without namespaces."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import ParseError, fromstring

    try:
        document: Element = fromstring(document_text(source))
    except DefusedXmlException:
        raise InputError("it defines XML entities, which no model needs. Remove its DOCTYPE.") from None
    except ParseError as error:
        raise InputError(f"the XML is cut off or damaged ({error}). Export it again.") from None
    level, depth = [document], 0
    while level:
        require_shallow(depth := depth + 1)
        for element in level:
            element.tag = element.tag.rpartition("}")[2].lower()
            element.attrib = {name.lower(): value for name, value in element.attrib.items()}
        level = [child for element in level for child in element]
    return document


def load_json(text: str) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        require_shallow(DEEPEST_NESTING + 1)
    except ValueError as error:
        raise InputError(f"the JSON is cut off or damaged ({error}). Export it again.") from None
