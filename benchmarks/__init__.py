"""A package, or the one of this name that pyarrow 17 installs would hide it from the tests."""
