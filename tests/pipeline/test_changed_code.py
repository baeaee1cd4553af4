"""Work that other code did is not reused, whatever its version says."""

import shutil
from pathlib import Path

import pytest

from qsm_imbalance.pipeline import _plan
from tests.support import PROJECT


@pytest.mark.parametrize(
    "name", ["core/_indices.py", "analysis/_error_model.json", "foliage/wood_weights.npz"]
)
def test_changed_code_reuses_nothing(name, cli, models, monkeypatch):
    Path("study.yaml").write_text("version: 1\ninputs: [models]\nsteps: [score, write_table]\n")
    assert cli("run", "study.yaml", "--workers", "1").status == 0

    copy, digest_of = Path("elsewhere"), _plan.code_digest.__wrapped__
    shutil.copytree(PROJECT / "qsm_imbalance", copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(_plan, "code_digest", lambda: digest_of(copy))
    assert "0 to read, 3 up to date" in cli("run", "study.yaml", "--dry-run").out

    (copy / name).write_bytes((copy / name).read_bytes() + b"\n")
    assert "3 to read, 0 up to date" in cli("run", "study.yaml", "--dry-run").out
