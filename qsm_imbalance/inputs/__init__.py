"""Private: finds files, tells model from cloud, and chains the calls that lead to a tree."""
