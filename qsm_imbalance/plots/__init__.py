"""Private: the ground of a scan, and the trees of a plot."""
