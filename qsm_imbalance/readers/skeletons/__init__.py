"""Private: formats of nodes and edges."""
