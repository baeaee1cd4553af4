"""Private: the HTML report. Its script, styles and page are the ordinary files in assets/."""

from ._page import write_report

__all__ = ["write_report"]
