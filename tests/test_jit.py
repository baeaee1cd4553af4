"""Compiled code is cached where it can be, and works where it cannot."""

import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from qsm_imbalance._jit import compiled


def doubled(value):
    return 2 * value


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_an_emptied_cache_is_made_again(tmp_path, suffix):
    compiled(doubled)(1)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(b"")
    assert compiled(doubled)(2) == 4
    assert (again := compiled(doubled))(3) == 6
    assert again.stats.cache_hits.total() == 1


def test_a_full_disk_only_costs_the_cache(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert compiled(doubled)(2) == 4
    assert not list(tmp_path.rglob("*.nb?"))
