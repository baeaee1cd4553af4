"""Private: points to trees."""
