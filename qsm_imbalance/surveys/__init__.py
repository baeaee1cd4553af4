"""Private: what has changed between two surveys of a tree or a plot."""
