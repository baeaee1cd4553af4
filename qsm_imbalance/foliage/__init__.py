"""Private: wood or foliage."""
