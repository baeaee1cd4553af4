"""Private: from a cloud file or object to a `Scan`, in chunks."""
