"""The runner that keeps benchmarks from rotting. The runs themselves are part of .ci/run."""

import shutil

import pytest

from tests.support import PROJECT

START = "import sys\nfrom measure import Report, sized\nreport, count = Report(), sized(10**9, tiny=1)\n"
END = "\nsys.exit(report.status)\n"


@pytest.fixture
def tiny(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT / "benchmarks")
    import tiny

    return tiny


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (START + "report.at_least('count', count, 10**9)" + END, None),
        (START + "report.without_peer('speed', 'not installed')" + END, None),
        (START + "report.skipped('real scans', 'no data')" + END, "no data"),
        (START + "report.renamed()" + END, "AttributeError"),
        (START + "open(__file__ + '.npz', 'w').close()" + END, "It changed"),
        ("print('a full run')", "no tiny run"),
        ("TINY = False", "ignored --tiny"),
    ],
    ids=["missed target", "no peer", "no data", "rotten", "writes", "lacks it", "ignores it"],
)
def test_what_fails_a_tiny_run(tiny, tmp_path, source, said):
    shutil.copy(PROJECT / "benchmarks/measure.py", tmp_path)
    (script := tmp_path / "new.py").write_text(source)
    found = tiny.fault(script, kept=[tmp_path])
    assert found is None if said is None else said in found


def test_every_script_is_found(tiny, tmp_path):
    (tmp_path / "helper.py").write_text("")
    (tmp_path / "imported.py").write_text("if __name__ == '__main__': pass")
    (tmp_path / "unguarded.py").write_text("import helper\nfrom imported import load")
    assert [path.stem for path in tiny.scripts(tmp_path)] == ["imported", "unguarded"]
