import sys

import pytest

from qsm_imbalance._errors import UsageError
from qsm_imbalance._open3d import load_open3d


@pytest.mark.parametrize(
    ("failure", "advice"),
    [
        ("ModuleNotFoundError('gone', name='open3d')", r'not installed.*pip install "\.\[open3d\]"'),
        ("ModuleNotFoundError('gone', name='dash')", r"lacks 'dash'.*pip install"),
        ("ImportError('libusb-1.0.so.0: cannot open')", r"libusb-1.0.so.0.*apt-get install libusb-1.0-0"),
        ("OSError('libGL.so.1: cannot open')", "apt-get install .*libgl1"),
        ("ImportError('DLL load failed')", "DLL load failed.*force-reinstall"),
    ],
)
def test_each_failure_to_load_names_its_cure(tmp_path, monkeypatch, failure, advice):
    (tmp_path / "open3d.py").write_text(f"raise {failure}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "open3d", raising=False)
    with pytest.raises(UsageError, match=f"^Viewing needs Open3D.*{advice}"):
        load_open3d("Viewing")
