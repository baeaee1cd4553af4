"""The menu entry's file, and its folder's place in the settings of CloudCompare's Python plugin."""

import os
import re
import sys
from importlib import import_module
from importlib.resources import files
from pathlib import Path

ENTRY = "qsm_imbalance_menu.py"
_SETTINGS, _KEY = "CloudCompare:PythonRuntime.Settings", "PluginPaths"


def entry_text() -> str:
    """The entry, with the way to this Python and this package written into it."""
    home = Path(__file__).resolve().parents[2]
    is_installed = home.name in ("site-packages", "dist-packages")
    where = {"python": sys.executable, "path": "" if is_installed else str(home)}
    template = files(__package__).joinpath("_entry.py").read_text(encoding="utf-8")
    return template.replace("INSTALLED: dict[str, str] = {}", f"INSTALLED = {where!a}", 1)


def register(folder: Path) -> bool:
    """Adds the folder to those that the plugin searches, if this system lets us."""
    try:
        if sys.platform == "win32":
            _add_to_registry(folder)
        elif sys.platform == "linux":
            config = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
            _add_to_ini(config / "CCCorp" / f"{_SETTINGS}.conf", folder)
    except OSError:
        return False
    return sys.platform in ("win32", "linux")


def _add_to_registry(folder: Path) -> None:
    winreg = import_module("winreg")
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, rf"Software\CCCorp\{_SETTINGS}") as key:
        try:
            stored = winreg.QueryValueEx(key, _KEY)[0] or []
        except FileNotFoundError:
            stored = []
        known = [own for own in ([stored] if isinstance(stored, str) else stored) if own != "@Invalid()"]
        if folder not in map(Path, known):
            winreg.SetValueEx(key, _KEY, 0, winreg.REG_MULTI_SZ, [*known, folder.as_posix()])


def _add_to_ini(settings: Path, folder: Path) -> None:
    """Only our line changes. An INI parser would not keep Qt's spelling of the others."""
    text = settings.read_text(encoding="latin-1") if settings.exists() else ""
    own = _as_qt_writes(str(folder))
    line = re.search(rf"^{_KEY}=(.*)$", text, re.MULTILINE)
    if line is None:
        before, _, after = text.partition("[General]\n")
        text = f"{before.rstrip()}\n[General]\n{_KEY}={own}\n{after}".lstrip()
    elif not re.search(rf'(^|, ?)"?{re.escape(own[1:-1])}"?(,|$)', line[1]):
        others = "" if line[1].strip() in ("", "@Invalid()") else f"{line[1]}, "
        text = f"{text[: line.start(1)]}{others}{own}{text[line.end(1) :]}"
    settings.parent.mkdir(parents=True, exist_ok=True)
    settings.write_text(text, encoding="latin-1")


def _as_qt_writes(text: str) -> str:
    """In quotes. Other characters than ASCII become numbers, as do digits that would run on from those."""

    def numbers(match: re.Match[str]) -> str:
        units = match[0].encode("utf-16-be", errors="replace").hex(" ", 2).split()
        return "".join(rf"\x{unit.lstrip('0')}" for unit in units)

    quoted = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub(r"[^ -~][0-9A-Fa-f]*", numbers, quoted) + '"'
