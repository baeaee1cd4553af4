"""The page's own files, and its scripts joined into one."""

import re
from graphlib import TopologicalSorter
from importlib.resources import files

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def code() -> dict[str, str]:
    return {
        "license": asset("twgl/LICENSE.md"),
        # A comment in the library holds a script tag, which would end ours.
        "library": asset("twgl/twgl.js").replace("</script", r"<\/script"),
        "script": _joined("main.js"),
    }


def _joined(first: str) -> str:
    """A module after all that it imports. They then share one scope, so no two may declare the same name."""
    sources, waiting = dict[str, str](), [first]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = asset(f"assets/{name}")
            waiting += _IMPORT.findall(sources[name])
    order = TopologicalSorter({name: _IMPORT.findall(text) for name, text in sources.items()}).static_order()
    return "\n".join(_EXPORT.sub("", _IMPORT.sub("", sources[name])) for name in order)
