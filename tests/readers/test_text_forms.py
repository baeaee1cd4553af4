"""Tables as people, Windows, spreadsheets and R save them give the clean file's result."""

import bz2
import lzma
import re

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._files import _source
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read, read_all, saved, text

TABLES = {
    "simpleforest": text(s.SIMPLEFOREST),
    "archi": text(s.ARCHI),
    "nodes": text(s.NODES),
    "treeqsm": s.treeqsm_24().replace("\t", ","),
    "headerless": text(s.TREEQSM, header=False),
}


def each_line(change):
    return lambda table: "".join(f"{change(line)}\n" for line in table.splitlines())


def each_cell(change):
    return each_line(lambda line: ",".join(map(change, line.split(","))))


def german(table):
    return table.replace(",", ";").replace(".", ",")


FORMS = {
    "byte-order mark": lambda table: table.encode("utf-8-sig"),
    "UTF-16": lambda table: table.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda table: table.encode("utf-16-be"),
    "code page": lambda table: f"Fläche Süd\n{table}".encode("cp1252"),
    "CRLF": lambda table: table.replace("\n", "\r\n"),
    "CR": lambda table: table.replace("\n", "\r"),
    "doubled line ends": lambda table: table.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "end-of-file mark": lambda table: f"{table}\x1a",
    "semicolons and decimal commas": german,
    "tabs and decimal commas": lambda table: german(table).replace(";", "\t"),
    "quoted decimal commas": each_cell(lambda cell: f'"{cell.replace(".", ",")}"'),
    "aligned with spaces": each_line(lambda line: "".join(f" {cell:>12}" for cell in line.split(","))),
    "quotes": each_cell(lambda cell: f'"{cell}"'),
    "padding": each_cell(lambda cell: f" {cell}\u00a0"),
    "capitals": str.upper,
    "trailing delimiters": each_line(lambda line: f"{line},,"),
    "titles": lambda table: f"sep=,\nPlot 7,2021,3\n\n{table}" if table[0] != "0" else f"Plot 7\n\n{table}",
    "empty rows": lambda table: table.replace("\n", "\n,,,\n\n"),
    "comments": lambda table: f"# 1, 2, 3\n{table}% checked\n",
    "code fence": lambda table: f"```csv\n{table}```\n",
    "typographic minus": lambda table: table.replace("-", "−"),
    "accounting": lambda table: re.sub(r"(?<!e)-([\d.]+)", r"(\1)", table),
    "full-width digits": lambda table: table.replace(".25", ".\uff12\uff15"),
    "stray NUL": lambda table: f"Plot\0\n{table}",
    "bzip2": lambda table: bz2.compress(table.encode(), 1),
    "xz": lambda table: lzma.compress(table.encode()),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", TABLES)
def test_form_gives_the_clean_result(table, form, tmp_path):
    tree = read(saved(tmp_path, FORMS[form](TABLES[table])))
    assert_scores(tree)
    assert not tree.info.repairs


def taken(columns, rows):
    return {name: np.asarray(values)[rows] for name, values in columns.items()}


_NAMES = np.array([*"abcdefgh", "NA"])
_NOTES = ['"a, b"', '"two\nlines"', "#ff0000", "NA", "", "Ä", "5%", "note"]
EDITS = {
    "any row order": text(taken(s.NODES, [5, 2, 7, 0, 3, 1, 6, 4])),
    "any column order": text(dict(reversed(s.NODES.items()))),
    "ids with gaps": text(s.NODES | {"id": np.arange(8) * 7 + 3, "parent": (s.PARENT * 7 + 3).clip(-1)}),
    "ids that are names": text(s.NODES | {"id": _NAMES[:8], "parent": _NAMES[s.PARENT]}),
    "ids with thousands": text(
        s.NODES | {"id": [f'"1,00{n}"' for n in range(8)], "parent": ["", *(s.PARENT[1:] + 1000)]}
    ),
    "root is its own parent": text(s.NODES | {"parent": s.PARENT.clip(0)}),
    "root without a radius": text(s.NODES | {"radius": ["NA", *s.RADIUS[1:]]}),
    "write.csv": text({'""': [f'"{n}"' for n in range(1, 9)]} | s.NODES),
    "write.table": text({"": [f'"{n}"' for n in range(1, 9)]} | s.NODES, " ").lstrip(),
    "row of units": text(s.NODES).replace("\n", "\n-,-,m,m,m,m\n", 1),
    "header in a comment": f"# {text(s.NODES, ' ')}",
    "header repeated": text(taken(s.NODES, [0, 1, 2])) + text(taken(s.NODES, [3, 4, 5, 6, 7])),
    "columns that mean something else": text(
        s.NODES | {"weight": s.RADIUS + 1, "volume": [9] * 8, "order": ["Fagales"] * 8}
    ),
    "notes": text(s.NODES | {"note": _NOTES}),
    "notes first": text({"note": ["a", "b", "#3", "d", "e", "f", "g", "h"]} | s.NODES),
    "line break in the first row": text({"note": np.roll(_NOTES, -1)} | s.NODES).replace("#", ""),
    "a name spaced two ways": text(s.NODES | {"tree": ["oak 1", "oak\u00a01", *[" oak 1"] * 6]}),
}


@pytest.mark.parametrize("edit", EDITS)
def test_edit_gives_the_clean_result(edit, tmp_path):
    tree = read(saved(tmp_path, EDITS[edit]))
    assert_scores(tree)
    assert not tree.info.repairs


def test_row_names_tell_the_ids_of_filtered_treeqsm_rows(tmp_path):
    kept = [0, 1, 3, 4, 5, 6]
    tree = read(
        saved(tmp_path, text(taken({"": s.IDS} | dict(zip(range(1, 15), s.MATRIX.T, strict=True)), kept)))
    )
    nodes = [0, 1, 2, 4, 5, 6, 7]
    assert_scores(tree, qi.Tree(s.XYZ[nodes], [-1, 0, 1, 1, 3, 2, 3], radius=s.RADIUS[nodes]))


def test_names_keep_their_marks_beside_decimal_commas(tmp_path):
    both = {name: np.tile(values, 2) for name, values in s.NODES.items()}
    table = german(text(both | {"tree": ["A"] * 8 + ["B"] * 8})).replace("A", "1.5").replace("B", "2,5")
    assert [tree.info.tree_id for tree in read_all(saved(tmp_path, table))] == ["tree_1.5", "tree_2,5"]


def test_thousands_marks_need_the_decimal_mark_named(tmp_path):
    path = saved(tmp_path, german(text(s.NODES | {"z": s.XYZ[:, 2] + 999.5})).replace(";1000,0;", ";1.000;"))
    with pytest.raises(qi.InputError, match=r"line 2, column 5 \(z\): '1.000' is ambiguous.*decimal=.comma"):
        read(path)
    assert_scores(read(path, decimal="comma"))


@pytest.fixture
def as_if_large(monkeypatch):
    """Every line is a block, and all but the first two go to the parser of large files."""
    monkeypatch.setattr(_source, "_BLOCK_CHARACTERS", 1)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("name", [*FORMS, *EDITS])
def test_large_files_give_the_same(name, tmp_path):
    tree = read(saved(tmp_path, EDITS[name] if name in EDITS else FORMS[name](TABLES["nodes"])))
    assert_scores(tree)
    assert not tree.info.repairs


@pytest.mark.usefixtures("as_if_large")
def test_lines_are_counted_across_blocks(tmp_path):
    table = "Plot 7\n\n" + text(s.NODES).replace("\n", "\n\n")
    assert_scores(read(saved(tmp_path, table)))
    with pytest.raises(qi.InputError, match="line 19: the radius is negative"):
        read(saved(tmp_path, table.replace(",0.015", ",-0.015")))
