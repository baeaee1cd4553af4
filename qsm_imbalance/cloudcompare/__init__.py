"""Private: the menu entry for CloudCompare's Python plugin, and what installs it."""
