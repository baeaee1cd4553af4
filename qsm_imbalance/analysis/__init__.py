"""Private: statistics across trees."""
