import csv
import io
import json
import shutil
from dataclasses import dataclass

import pytest

from qsm_imbalance.cli import main
from tests.support import PROJECT


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def csv(self):
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder. Any traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Finished(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def models(tmp_path):
    """A folder `models` with upright.mat, leaning.mat and crooked.txt."""
    (tmp_path / "models").mkdir()
    for sample in (PROJECT / "sample_scans" / "models").iterdir():
        shutil.copyfile(sample, tmp_path / "models" / sample.name.removeprefix("synthetic_"))
    return tmp_path / "models"
