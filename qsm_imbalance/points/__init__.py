"""Private: tools for points that plots, foliage and fitting share."""
