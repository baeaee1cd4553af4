"""Private: tables whose columns have names."""
