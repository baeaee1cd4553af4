"""What is over a limit is refused before the costly work. benchmarks/limits.py has the times."""

import gzip
import os
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from qsm_imbalance._files import _text_table
from tests.pipeline.helpers import STICK, write_stick


def test_a_profile_that_would_not_fit_in_memory_is_refused(cli):
    write_stick("a.csv")
    done = cli("profile", "a.csv", "--max-length", 5e-7, "--workers", 1)
    assert (done.status, "the limit is 4 GB" in done.err) == (1, True)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [("[" + "a," * 100_001 + "]", "values"), ("\n- a" * 100_001, "values"), ("[" * 30, "levels")],
    ids=range(3),
)
def test_a_huge_pipeline_never_reaches_the_parser(cli, monkeypatch, inputs, message):
    monkeypatch.setattr(YAML, "compose", lambda *_: pytest.fail("it was parsed"))
    Path("p.yaml").write_text(f"version: 1\nsteps: [score]\ninputs: {inputs}")
    done = cli("run", "p.yaml")
    assert (done.status, message in done.err) == (2, True)


def test_a_packed_pipeline_counts_unpacked(cli):
    Path("p.yaml").write_bytes(gzip.compress(b"#" * 4_000_001))
    assert "over 4,000,000 bytes" in cli("run", "p.yaml").err


def test_too_many_rows_show_in_the_files_size(cli, monkeypatch):
    monkeypatch.setattr(_text_table, "MOST_ROWS", 500_000)
    Path("a.csv").write_text(STICK.format(lean=1) + "4,3,0,0,3,0.1\n" * 200_000)
    os.truncate("a.csv", 20_000_000)  # the rest would be refused as damaged, if it were read
    assert "over 500,000 rows" in cli("score", "a.csv").err
