"""Chooses the tests for the oldest declared dependencies: `python -m pytest -p tests.oldest`.

Each test file has its say, so that no part of the product is left out, not even a new one.
"""

from zlib import crc32

ONE_IN = 6
# These run whole, since they lean hardest on a library, or have failed on an old version of one.
WHOLE = (
    "tests/test_graphs.py",
    "tests/test_jit.py",
    "tests/readers/test_graphs.py",
    "tests/readers/test_r_files.py",
    "tests/writers/test_converted_scans.py",
    "tests/writers/test_paint_labels.py",
    "tests/writers/test_table.py",
)


def pytest_collection_modifyitems(config, items):
    """By a hash of its name, so that a test stays chosen when others come and go."""
    hashes = {item: crc32(item.nodeid.encode()) for item in items}
    chosen = {item for item in items if hashes[item] % ONE_IN == 0 or item.nodeid.startswith(WHOLE)}
    files = {item.path for item in chosen}
    chosen |= set({item.path: item for item in items if item.path not in files}.values())
    config.hook.pytest_deselected(items=[item for item in items if item not in chosen])
    items[:] = [item for item in items if item in chosen]
