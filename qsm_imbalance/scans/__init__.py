"""Private: steps from scan to scan."""
