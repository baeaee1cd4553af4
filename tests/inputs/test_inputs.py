import os
import sys
from pathlib import Path

import pytest

from qsm_imbalance import InputError, Tree, write_mesh
from qsm_imbalance.inputs._finding import find_inputs, safe_name
from qsm_imbalance.readers.tables._field_table import FieldTable
from tests.pipeline.helpers import write_stick


def found(folder, names, *patterns):
    for name in names:
        write_stick(folder / name)
    return find_inputs(patterns or ["."], folder)


def test_files_come_once_and_in_natural_order(tmp_path):
    names = ["t10.csv", "t2.csv", "sub/T1.csv", ".hidden.csv"]
    files = found(tmp_path, names, "t10.csv", ".", "**/t*.csv")
    assert [(file.shown, file.gathered) for file in files] == [
        ("t10.csv", False),
        ("sub/T1.csv", True),
        ("t2.csv", True),
    ]


def test_a_name_with_brackets_is_no_pattern(tmp_path):
    assert [file.name for file in found(tmp_path, ["a[1].csv", "a1.csv"], "a[1].csv")] == ["a[1]"]


def test_ids_are_unique_whatever_the_order_and_the_letter_case(tmp_path):
    names = ["2023/oak.csv", "2024/Oak.csv", "ash.csv", "ash.txt", "elm.csv.gz", "2023_oak.csv"]
    ids = {file.shown: file.name for file in found(tmp_path, names, *names)}
    assert ids == {file.shown: file.name for file in find_inputs(reversed(names), tmp_path)}
    assert [ids[name] for name in names[1:5]] == ["2024_Oak", "ash_csv", "ash_txt", "elm"]
    assert len({name.casefold() for name in ids.values()}) == len(names)


def test_a_file_that_is_no_tree_does_not_change_an_id(tmp_path):
    (tmp_path / "oak.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    write_mesh(Tree([[0, 0], [0, 1]], [-1, 0], radius=0.1), tmp_path / "oak.ply")
    assert found(tmp_path, ["oak.csv"])[0].name == "oak"


def test_a_model_of_one_file_cannot_take_the_id_of_another_file(tmp_path):
    many, single = found(tmp_path, ["oak.mat", "oak_1.mat"])
    assert (many.tree_id("1"), single.tree_id(None)) == ("oak~1", "oak_1")


@pytest.mark.parametrize(
    ("text", "safe"),
    [
        ("../x", "_._x"),
        ("..", "__"),
        ("nul.txt", "_nul.txt"),
        ("a\\b:c", "a_b_c"),
        ("", "_"),
        ("Föhre 1", "Föhre 1"),
    ],
)
def test_safe_names(text, safe):
    assert safe_name(text) == safe


@pytest.mark.parametrize(
    "content",
    [
        b'tree,species,dbh\n01,Acer,\n2,"Fagus, red",3\n',
        "tree\tspecies\tdbh\r\n01\tAcer\r\n\r\n2\tFagus, red\t3\r\n".encode("utf-16"),
        b"sep=;\nInventory 2024;;\n species ;TREE;dbh\nAcer;01;NA\n;;\nFagus, red;2;3\n",
        b'"","tree","species","dbh"\n"1","01","Acer",NA\n"2","2","Fagus, red",3\n',
        b'"tree","species","dbh"\n"1","01","Acer",NA\n"2","2","Fagus, red",3\n',
        b'# measured in May\ntree,species,dbh,,\n01,Acer,,,\n2,"Fagus, red",3,,\n',
    ],
    ids=range(6),
)
def test_field_tables_as_people_save_them(tmp_path, content):
    (tmp_path / "f.csv").write_bytes(content)
    expected = (["species", "dbh"], {"01": ["Acer", None], "2": ["Fagus, red", "3"]})
    assert FieldTable.read(tmp_path / "f.csv").by_id(["tree"]) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a header"),
        ("tree,a\n1,x\n,y\n", "line 3 has no id"),
        ("tree,a\n1,x\n2,y\n3,y,z\n", "line 4 has more cells"),
        ("tree,a,a\n1,x,y\n", "two columns"),
        ('tree,a\n1,"x\n2,y\n3,z\n', "quot"),
    ],
)
def test_bad_field_tables(tmp_path, text, message):
    Path(tmp_path, "f.csv").write_text(text)
    with pytest.raises(InputError, match=f"f.csv: .*{message}"):
        FieldTable.read(tmp_path / "f.csv").by_id(["tree"])


@pytest.mark.skipif(sys.platform != "linux", reason="needs symbolic links and names that are not Unicode")
def test_linked_folders_are_followed_once_and_old_names_become_text(tmp_path):
    write_stick(tmp_path / "elsewhere" / os.fsdecode(b"h\xeatre.csv"))
    (tmp_path / "study").mkdir()
    (tmp_path / "study/plot").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/back").symlink_to(tmp_path / "study")
    (file,) = find_inputs(["study"], tmp_path, only={"study/plot/hêtre.csv"})
    assert (file.name, file.path.is_file()) == ("hêtre", True)
