import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import qsm_imbalance as qi

NAMES = ["=1+1", "+cmd", "-x", "@a", " =2", "007", "-5", 'a,"b"\nc', "Föhre", "http://example.org"]
ROWS = [
    {"tree_id": name, "A_w": np.float64(1 / (3 + at)), "n": np.int64(at)} for at, name in enumerate(NAMES)
]
ROWS.append({"tree_id": "failed", "A_w": np.nan, "=error": "why"})


def test_csv_keeps_every_digit_and_runs_no_formula(tmp_path):
    with qi.write_table(ROWS, tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["tree_id", "A_w", "n", "'=error"]
    assert [row[0] for row in rows[:-1]] == [f"'{name}" for name in NAMES[:5]] + NAMES[5:]
    assert (float(rows[0][1]), rows[1][2], rows[-1]) == (1 / 3, "1", ["failed", "", "", "why"])


def test_xlsx_cells_are_text_or_numbers(tmp_path):
    sheet = openpyxl.load_workbook(qi.write_table(ROWS, tmp_path / "t.xlsx")).active
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in sheet["A"][1:-1]] == [
        (name, "s", None) for name in NAMES
    ]
    assert (sheet["B2"].value, sheet["B12"].value, sheet["D1"].data_type) == (
        pytest.approx(1 / 3, abs=1e-15),
        None,
        "s",
    )


def test_json_and_parquet_keep_names_and_types(tmp_path):
    listed = json.loads(qi.write_table(ROWS, tmp_path / "t.json").read_text())
    assert listed[0] == {"tree_id": "=1+1", "A_w": 1 / 3, "n": 0, "=error": None}
    assert listed[-1]["A_w"] is None
    frame = pd.read_parquet(qi.write_table(pd.DataFrame(ROWS), tmp_path / "t.parquet"))
    assert (frame["tree_id"].tolist()[:-1], frame["A_w"][0]) == (NAMES, 1 / 3)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    monkeypatch.setattr("qsm_imbalance.writers._table._MOST_SHEET_ROWS", 3)
    (tmp_path / "t.xlsx").write_text("old")
    with pytest.raises(qi.OutputError, match="only 3 rows"):
        qi.write_table(ROWS, tmp_path / "t.xlsx")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("t.xlsx", "old")]
