"""Field tables as people keep them, and joins that say what they matched."""

import json
from datetime import date, datetime
from pathlib import Path

import numpy as np
import openpyxl
import pyarrow.parquet
import pytest
from openpyxl.styles import Font

from qsm_imbalance.pipeline import _work
from qsm_imbalance.pipeline._join_positions import Pairs
from tests.pipeline.helpers import record, rows, write_pipeline, write_stick
from tests.readers import sapling

LABELED = "score, {label: {pattern: 'tree_{tree}'}}"
SPECIES = ["Fagus", "Quercus", "Acer"]
FIELD = [["tree", "Species", "dbh"], [1, "Fagus", 31.5], [2, "Quercus", 20], [3, "Acer", 12.25]]


@pytest.fixture
def score(cli):
    for number in (1, 2, 3):
        write_stick(f"models/tree_{number}.csv", number / 10)

    def joined(table, *flags):
        if not table.endswith("xlsx"):
            Path("field.csv").write_text(table, "utf-8")
            table = "field.csv"
        return cli("score", "models", "--join", table, "--json", "--workers", 1, *flags)

    return joined


def column(done, name):
    return [row.get(name) for row in done.json]


def workbook(change=lambda sheet: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    change(sheet)
    book.save("field.xlsx")
    return "field.xlsx"


@pytest.mark.parametrize("name", ["Tree ID", "tree_no", "Baum-Nr.", "tag"])
def test_a_running_number_is_not_taken_for_the_id(score, name):
    done = score(f"No,{name},species\n1,3,Acer\n2,1,Fagus\n3,2,Quercus\n")
    assert column(done, "species") == SPECIES
    assert f"against its column '{name}'" in done.err


def test_between_two_columns_of_numbers_the_user_chooses(score):
    table = "Lfd,Marke,species\n1,3,Acer\n2,1,Fagus\n3,2,Quercus\n"
    done = score(table)
    assert (done.status, column(done, "species"), all(column(done, "A_w"))) == (1, [None] * 3, True)
    assert "'Lfd', 'Marke' agree with theirs. Say which with --key" in done.err
    assert column(score(table, "--key", "marke"), "species") == SPECIES


def test_a_running_number_does_not_stand_in_for_ids_that_match_nothing(score):
    done = score("No,Tree ID,species\n1,T3,Acer\n2,T1,Fagus\n3,T2,Quercus\n")
    assert (done.status, "its column 'Tree ID' has T3, T1, T2" in done.err) == (1, True)


def test_numbers_under_an_unknown_name_are_joined_with_a_warning(score):
    done = score("Marke,species\n3,Acer\n1,Fagus\n2,Quercus\n")
    assert (column(done, "species"), "only since its numbers agree" in done.err) == (SPECIES, True)


def test_names_are_found_in_any_column(score):
    done = score("No,species,file\n1,Acer,tree_3.csv\n2,Fagus,tree_1.csv\n3,Quercus,tree_2.csv\n")
    assert (column(done, "species"), "Warning" in done.err) == (SPECIES, False)


@pytest.mark.parametrize(
    "table",
    [
        "tree;Species;dbh\n;;-\n1;Fagus;31,500\n2;Quercus;20,000\n3;Acer;12,250\n",
        "tree,Species,dbh\n,,cm\n1,Fagus,31.5\n2,Quercus,20\n3,Acer,12.25\n",
        "tree;Species;dbh\n-;-;[cm]\n1;Fagus;31,5\n2;Quercus;20\n3;Acer;12,25\nTotal;;63,75\n",
        "tree,Species,dbh\n1,Fagus,31.5\n2,Quercus,20\ntree,Species,dbh\n3,Acer,12.25\n,Mean,21.25\n,,63.75\n",
    ],
    ids=range(4),
)
def test_units_totals_and_repeated_headers_are_no_trees(score, table):
    done = score(table)
    assert (column(done, "dbh"), "Warning" in done.err) == ([31.5, 20, 12.25], False)


def test_a_merged_cell_counts_for_each_of_its_rows(score):
    table = workbook(lambda sheet: sheet.merge_cells("B2:B3"), trees=FIELD)
    assert column(score(table), "Species") == ["Fagus", "Fagus", "Acer"]


def test_a_header_of_two_rows_names_each_column(score):
    def merge(sheet):
        sheet.merge_cells("A1:A2")
        sheet.merge_cells("B1:C1")

    table = workbook(
        merge, trees=[["tree", "dbh"], [None, 2020, 2024], [1, 10, 11], [2, 20, 22], [3, 30, 33]]
    )
    assert column(score(table), "dbh 2024") == [11, 22, 33]


def test_a_formatted_cell_in_the_far_corner_is_no_data(score):
    table = workbook(lambda sheet: setattr(sheet["XFD200000"], "font", Font(bold=True)), trees=FIELD)
    assert column(score(table), "Species") == SPECIES


def test_the_sheet_of_the_trees_is_found_or_chosen(score):
    legend = [["column", "meaning"], ["dbh", "diameter"]]
    table = workbook(notes=[["May 2024"]], legend=legend, spring=FIELD, fall=[["tree", "dbh"], [1, 40]])
    done = score(table)
    assert column(done, "Species") == SPECIES
    assert "sheet 'spring' is joined; 'fall' would match too. Choose with --sheet" in done.err
    assert column(score(table, "--sheet", "Fall"), "dbh") == [40, None, None]
    assert "Did you mean 'spring'" in score(table, "--sheet", "sprin").err


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_numbers_and_dates_keep_their_types_and_ids_stay_text(cli, score, kind):
    lines = [
        ["tree", "dbh", "date", "plot", "mark"],
        [1, 31.5, date(2024, 5, 1), 4, "007"],
        [2, "NA", None, 5, "8"],
    ]
    workbook(trees=lines)
    Path("field.csv").write_text("tree;dbh;date;plot;mark\n1;31,5;2024-05-01;4;007\n2;NA;;5;8\n")
    writes = ", ".join(f"{{write_table: {{format: {each}}}}}" for each in ("csv", "xlsx", "parquet"))
    steps = f"[{LABELED}, {{join: {{table: field.{kind}}}}}, {writes}, {{replicates: {{format: json}}}}]"
    assert cli("run", write_pipeline(steps), "--workers", 1).status == 0
    expected = {"tree": "1", "dbh": 31.5, "date": date(2024, 5, 1), "plot": "4", "mark": "007"}
    assert pyarrow.parquet.read_table("out/scores.parquet", columns=list(expected)).to_pylist()[0] == expected
    on_sheet = dict(zip(*list(openpyxl.load_workbook("out/scores.xlsx").active.values)[:2], strict=True))
    assert on_sheet.items() >= (expected | {"date": datetime(2024, 5, 1)}).items()
    assert rows()[0]["date"] == "2024-05-01"
    assert json.loads(Path("out/replicates.json").read_text())[0]["dbh"] == 31.5


@pytest.mark.parametrize("steps", ["JOIN, replicates, limbs", "replicates, limbs, JOIN"])
def test_field_data_reaches_every_table_in_either_order(cli, steps):
    fits = np.array([[(sapling.STRUCT,)] * 2], dtype=[("cylinder", object)])
    Path("oak.mat").write_bytes(sapling.mat({"QSM": fits}))
    Path("field.csv").write_text("tree,species\noak,Quercus\n")
    write_pipeline(f"[score, {steps}]".replace("JOIN", "{join: {table: field.csv}}"), "oak.mat")
    assert cli("run", "pipeline.yaml", "--workers", 1).status == 0
    for name in ("scores", "replicates", "limbs"):
        assert {row["species"] for row in rows(f"out/{name}.csv")} == {"Quercus"}
    assert "against its column 'tree'" in record()["notes"][0]


def test_a_column_is_found_whatever_its_case(cli, score):
    write_pipeline(f"[{LABELED}, {{join: {{table: {workbook(trees=FIELD)}}}}}, {{groups: {{by: species}}}}]")
    assert cli("run", "pipeline.yaml", "--workers", 1).status == 0
    assert [row["Species"] for row in rows("out/groups.csv")] == sorted(SPECIES)


@pytest.mark.parametrize(
    ("table", "step", "message"),
    [
        ("tree,species\n1,Acer\n", "{groups: {by: speces}}", "Did you mean 'species'"),
        ("tree,species\n1,Acer\n1,Fagus\n", "write_table", "the same id"),
        ("tree,a,a\n1,x,y\n", "write_table", "two columns"),
    ],
)
@pytest.mark.parametrize("flags", [[], ["--dry-run"]])
def test_tables_are_checked_before_any_tree_is_read(cli, score, table, step, message, flags):
    Path("field.csv").write_text(table)
    done = cli("run", write_pipeline(f"[{LABELED}, {{join: {{table: field.csv}}}}, {step}]"), *flags)
    assert (done.status > 0, message in done.err, Path("out").exists()) == (True, True, False)


def test_a_command_checks_its_table_first(score, monkeypatch):
    monkeypatch.setattr(_work, "_opened", lambda *_: pytest.fail("a tree was read"))
    assert "no column 'id'" in score("tree,species\n1,Acer\n", "--key", "id").err


BASES = np.array([500_000, 5_700_000]) + np.random.default_rng(0).uniform(0, 40, (12, 2)).round(2)


@pytest.fixture
def stand(cli, monkeypatch):
    """Scores twelve numbered trees of a plot with a map whose stems are numbered the other way round."""
    lines = [
        f"{tree},{node},{node - 1},{x + node // 3},{y},{3 * node},0.1"
        for tree, (x, y) in enumerate(BASES, 1)
        for node in (1, 2, 3)
    ]
    Path("plot.csv").write_text("\n".join(["tree,id,parent,x,y,z,radius", *lines]))

    def joined(stems, *flags, names="tree,x,y", split=True):
        monkeypatch.setattr("qsm_imbalance.pipeline._join_ids.ScoredTrees.were_split", split)
        mapped = [f"{12 - at},{x},{y},of {at + 1}" for at, (x, y) in enumerate(stems)]
        Path("stems.csv").write_text("\n".join([f"{names},species", *mapped]))
        return cli("score", "plot.csv", "--join", "stems.csv", "--json", "--workers", 1, *flags)

    return joined


OWN = [f"of {number}" for number in range(1, 13)]


@pytest.mark.parametrize(("names", "factor"), [("tree,x,y", 1), ("tree,Easting (cm),Northing (cm)", 100)])
def test_a_plots_trees_are_matched_by_position_and_the_rest_is_named(stand, names, factor):
    stems = BASES + np.array([0.12, -0.16])
    stems[4] += 100
    done = stand(stems * factor, names=names)
    assert column(done, "species") == [*OWN[:4], None, *OWN[5:]]
    assert (done.json[0]["field_tree"], done.json[0]["join_distance"]) == ("12", pytest.approx(0.2))
    for said in (
        "by position",
        "11 of 12 trees",
        "no stem for 1 tree: plot_5",
        "1 stem in stems.csv: 8 (line 6)",
    ):
        assert said in done.err


def test_a_map_that_is_off_is_not_paired_by_chance(stand):
    done = stand(BASES + np.array([3, -2]))
    assert (done.status, column(done, "species")) == (1, [None] * 12)
    assert "12 would if the map were moved. If that is plausible, add --offset=-3.00,2.00" in done.err
    assert column(stand(BASES + np.array([3, -2]), "--offset=-3,2"), "species") == OWN


def test_swapped_or_foreign_coordinates_are_named(stand):
    assert "Add --coordinates y,x" in stand(BASES[:, ::-1]).err
    assert column(stand(BASES[:, ::-1], "--coordinates", "y,x"), "species") == OWN
    assert "Give both in the same coordinates" in stand(BASES / 111_000).err


def test_numbers_that_we_gave_are_matched_only_on_request(stand):
    done = stand(BASES, names="tree,lon,lat")
    assert (done.status, "only just numbered" in done.err) == (1, True)


def test_ids_that_positions_contradict_get_a_warning(cli):
    for number, (x, y) in enumerate(BASES[:3], 1):
        Path(f"T{number}.csv").write_text(f"id,parent,x,y,z,radius\n1,0,{x},{y},0,0.1\n2,1,{x},{y},3,0.1\n")
    stems = [f"T{number},{x},{y}" for number, (x, y) in zip((2, 1, 3), BASES, strict=False)]
    Path("stems.csv").write_text("\n".join(["tree,x,y", *stems]))
    done = cli("score", "T*.csv", "--join", "stems.csv", "--workers", 1)
    assert "it maps other trees where these stand: T1, T2" in done.err


def test_pairs_are_one_to_one_and_a_close_one_is_not_broken_up():
    trees, stems = np.array([[0.0, 0], [-0.9, 0], [5, 0], [5.5, 0]]), np.array([[0.0, 0], [0.9, 0], [5.2, 0]])
    pairs = Pairs.of(trees, stems, 1.0)
    assert (pairs.tree.tolist(), pairs.stem.tolist()) == ([0, 2], [0, 2])
    assert pairs.doubtful(trees, stems).tolist() == [2]
