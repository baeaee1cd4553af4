"""Stem maps of several plots, ids as text, and a field table's own notes."""

from pathlib import Path

import pytest

from qsm_imbalance._remarks import Note
from qsm_imbalance.pipeline._pools import _LazyPool
from tests.pipeline.helpers import record, rows, write_pipeline, write_stick

# Each plot's first tree stands nearer to the other plot's stem.
STEMS = "plot,tag,species,x,y\nA,a1,oak,0.45,0\nA,a2,oak,5,0\nB,b1,pine,0.15,0\nB,b2,pine,5,5\n"
A, B = [(0, 0), (5, 0)], [(0.6, 0), (5, 5)]


def write_plot(path, bases, ids=("1", "2", "3")):
    lines = [
        f"{tree},{node},{node - 1},{x + node // 3},{y},{3 * node},0.1"
        for tree, (x, y) in zip(ids, bases, strict=False)
        for node in (1, 2, 3)
    ]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("\n".join(["tree,id,parent,x,y,z,radius", *lines]))
    return path


@pytest.fixture
def joined(cli):
    def run(plots, stems=STEMS, *flags):
        Path("stems.csv").write_text(stems, "utf-8")
        paths = [write_plot(*plot) for plot in plots.items()]
        done = cli("score", *paths, "--join=stems.csv", "--match=position", "--json", "--workers=1", *flags)
        done.tags = [row.get("tag") for row in done.json]
        return done

    return run


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("{}.csv", "plot", "AB"),
        ("{}.csv", "Versuch", "AB"),
        ("tls_Plot{}_2024.csv", "Plot ID", "AB"),
        ("{}/trees.csv", "site", "AB"),
        ("plot_0{}_scan1.csv", "plot", "21"),
    ],
)
def test_each_plot_is_matched_with_its_own_stems(joined, name, column, values):
    stems = STEMS.replace("plot", column).replace("A", values[0]).replace("B", values[1])
    first, second = ({name.format(value): bases} for value, bases in zip(values, (A, B), strict=True))
    both, alone = joined(first | second, stems), joined(first, stems)
    assert (sorted(both.tags), alone.tags) == (["a1", "a2", "b1", "b2"], ["a1", "a2"])
    assert {row["tag"]: row["base_x"] for row in both.json} == {"a1": 0, "a2": 5, "b1": 0.6, "b2": 5}
    assert f"separately for {column} {values[0]}" in alone.err
    assert "No tree matches" not in alone.err


def test_a_scan_of_an_unknown_plot_is_refused_until_the_plot_is_named(joined):
    done = joined({"scan.csv": A})
    assert (done.status, done.tags) == (1, [None, None])
    assert "by its column 'plot' it holds the plots A, B" in done.err
    assert joined({"scan.csv": A}, STEMS, "--match-within", "plot=A").tags == ["a1", "a2"]
    assert joined({"scan.csv": A}, STEMS, "--match-within", "none").tags == ["b1", "a2"]


def test_a_plot_that_the_map_lacks_gets_no_stems_of_another(joined):
    done = joined({"A.csv": A, "C.csv": B}, STEMS.partition("B")[0])
    assert done.tags == ["a1", "a2", None, None]
    assert "no stem for 2 trees: C_1, C_2" in done.err


def test_scans_of_the_same_ground_are_pointed_out_if_no_column_parts_them(joined):
    assert "Several scans cover the same" in joined({"a.csv": A, "b.csv": B}, "x,y\n0,0\n5,5\n").err
    assert "Several scans" not in joined({"A.csv": A, "B.csv": B}).err


def test_plots_are_told_apart_within_sites(joined):
    north, south = ([f"{site},{line}" for line in STEMS.split()[1:]] for site in ("north", "south"))
    stems = "\n".join(["site,plot,tag,species,x,y", *north, *(line.replace(",a", ",s") for line in south)])
    assert joined({"north_A.csv": A, "south_A.csv": A}, stems).tags == ["a1", "a2", "s1", "s2"]


def test_plots_side_by_side_are_one_map(joined):
    stems = "plot,tag,x,y\nA,a1,1,1\nA,a2,9,9\nB,b1,10.2,1\nB,b2,19,9\n"
    for name in ("A.csv", "scan.csv"):
        assert joined({name: [(1, 1), (9, 9), (10.1, 1)]}, stems).tags == ["a1", "a2", "b1"]


def test_in_a_pipeline_a_label_names_the_plot(cli):
    write_plot("models/xAx.csv", A), write_plot("models/xBx.csv", B)
    Path("stems.csv").write_text(STEMS)
    steps = "[score, {label: {pattern: 'x{plot}x'}}, {join: {table: stems.csv, match_within: plot}}]"
    assert cli("run", write_pipeline(steps), "--workers", 1).status == 0
    assert [row["tag"] for row in rows()] == ["a1", "a2", "b1", "b2"]


@pytest.mark.parametrize("written", ["1.500,37;2.100", "1,500.37;2,100", "1 500,37;2 100", "1'500.37;2'100"])
def test_thousands_may_be_grouped(joined, written):
    done = joined({"far.csv": [(1500.37, 2100), (1520, 2100)]}, f"tag;x;y\n101;{written}\n")
    assert (done.tags, done.json[0]["join_distance"]) == (["101", None], pytest.approx(0))


@pytest.mark.parametrize("ids", [("1.1", "1.2", "1.10"), ("007", "008", "7")])
def test_ids_join_as_they_are_written(cli, ids):
    write_plot("plot.csv", [*A, (9, 9)], ids)
    Path("field.csv").write_text("tree,species\n" + "".join(f"{own},of {own}\n" for own in ids))
    found = cli("score", "plot.csv", "--join", "field.csv", "--json", "--workers", 1).json
    assert {row["tree_id"]: row["species"] for row in found} == {f"plot_{own}": f"of {own}" for own in ids}


def test_full_width_numbers_are_numbers(joined):
    dbh = "".join(chr(ord(letter) + 0xFEE0) for letter in "31.5")
    assert joined({"A.csv": A}, f"x,y,dbh\n0,0,{dbh}\n").json[0]["dbh"] == 31.5


def test_a_field_tables_notes_keep_their_name_and_ours_move_aside(cli, monkeypatch):
    monkeypatch.setattr("qsm_imbalance.inputs._open.wrong_units", lambda *_, **__: [Note("Ours.")])
    write_stick("models/oak.csv")
    Path("field.csv").write_text("tree,notes,dbh\noak,Hollow.,31\n")
    shell = cli("score", "models", "--join", "field.csv", "--json", "--workers", 1)
    steps = "[score, {join: {table: field.csv}}]"
    monkeypatch.setattr("qsm_imbalance.pipeline._pools._ProcessPool", _LazyPool)
    run = cli("run", write_pipeline(steps), "--workers", 1)
    for row in (*shell.json, *rows()):
        assert list(row)[-3:] == ["notes", "dbh", "qsm_notes"]
        assert (row["notes"], row["qsm_notes"]) == ("Hollow.", "Ours.")
    assert record()["tree_notes"] == [{"message": "Ours.", "trees": ["oak"]}]
    for said in (shell.err, run.err):
        assert ("Ours." in said, "Hollow." in said, "field_notes" in said) == (True, False, False)
