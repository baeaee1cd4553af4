"""Messages for the users of a menu, which has no options."""

import re

_OPTION = re.compile(r"(?<!\S)--([a-z][a-z-]*)")
_IN_THE_MENU = {
    "tree-field": "If a scalar field tells the trees apart, name it treeID (Edit > Scalar fields > Rename).",
    "units": "If the cloud is not in meters, convert it with Edit > Multiply/Scale.",
    "up": "If z is not up, turn the cloud with Edit > Apply transformation.",
    "where": "To keep only some points, use Edit > Scalar fields > Filter by value.",
}
_IN_A_TERMINAL = "In a terminal, qsm-imbalance has options for this."


def for_menu(message: str, *, is_of_cloud: bool) -> str:
    """Advice about options gives way to what can be done in CloudCompare."""
    options = _OPTION.findall(message)
    if not options:
        return message
    first, *others = re.split(r"(?<=\.) (?=[A-Z])", message)
    if option := _OPTION.search(first):  # it also states the fault
        first = re.sub(r"(;[^;]*|[,(][^,;:(]*)$", "", first[: option.start()]).rstrip() + "."
    advice = [_IN_THE_MENU[name] for name in dict.fromkeys(options) if is_of_cloud and name in _IN_THE_MENU]
    return " ".join(
        [first, *(own for own in others if not _OPTION.search(own)), *(advice or [_IN_A_TERMINAL])]
    )
