"""Every format gives the sapling's scores, and what is special to single formats."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._files._source import Source
from qsm_imbalance.inputs._finding import find_inputs
from qsm_imbalance.inputs._formats import format_for
from qsm_imbalance.inputs._open import open_input
from qsm_imbalance.inputs._options import ReadOptions
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read, read_all, saved, text


@pytest.mark.parametrize("name", s.FILES)
def test_is_recognized_by_content_and_needs_no_repair(name, tmp_path):
    format, content, expected = s.FILES[name]
    tree = read(saved(tmp_path, content, "nameless"))
    assert_scores(tree, expected)
    assert (tree.info.format, tree.info.repairs, tree.info.warnings) == (format, {}, ())


@pytest.mark.parametrize("name", s.FILES)
def test_can_be_named_and_sent_to_a_worker(name, tmp_path):
    format, content, expected = s.FILES[name]
    (file,) = find_inputs([saved(tmp_path, content, name)])
    (entry,) = open_input(file, ReadOptions(format=format))
    assert_scores(pickle.loads(pickle.dumps(entry)).load(), expected)


@pytest.mark.parametrize(
    "content",
    [
        s.treeqsm_24({name: values[:1] for name, values in s.TREEQSM.items()} | {"extension": [0]}),
        text({name: values[:1] for name, values in s.TREEQSM.items()}, "\t", header=False),
        text({name: values[:1] for name, values in s.SIMPLEFOREST.items()}),
        s.mat({"QSM": {"cylinder": {name: values[:1] for name, values in s.STRUCT.items()}}}),
    ],
    ids=["treeqsm", "headerless", "simpleforest", "mat"],
)
def test_one_cylinder_scores(content, tmp_path):
    assert_scores(read(saved(tmp_path, content)), qi.Tree(s.XYZ[:2], [-1, 0], radius=0.08))


def test_a_lone_branch_scores(tmp_path):
    branch = {name: np.asarray(values)[[3, 4, 6]] for name, values in s.SIMPLEFOREST.items()}
    expected = qi.Tree(s.XYZ[[1, 4, 5, 7]], [-1, 0, 1, 1], radius=s.RADIUS[[1, 4, 5, 7]])
    assert_scores(read(saved(tmp_path, text(branch))), expected)


def test_ids_branches_and_orders_are_kept(tmp_path):
    attributes = read(saved(tmp_path, s.treeqsm_24())).attributes
    kept = [attributes[name][1:].tolist() for name in ("source_id", "branch", "branch_order")]
    assert kept == [s.IDS.tolist(), s.BRANCH, s.ORDER]


def test_sorted_treeqsm_rows_are_renumbered(tmp_path):
    rows = np.argsort(s.LENGTH)
    tree = read(saved(tmp_path, s.treeqsm_24({name: np.asarray(v)[rows] for name, v in s.TREEQSM.items()})))
    assert_scores(tree)
    assert "moved rows renumbered" in tree.info.repairs


def test_rtwig_ids_in_the_extension_column_may_be_in_any_order(tmp_path):
    own = np.array([0, 7, 3, 1, 2, 6, 5, 4])
    columns = s.TREEQSM | {"extension": own[1:], "parent": own[s.PARENT[1:]]}
    assert_scores(read(saved(tmp_path, text(columns))))


def test_a_tree_column_splits_a_table(tmp_path):
    both = {name: np.tile(values, 2) for name, values in s.SIMPLEFOREST.items()}
    trees = read_all(saved(tmp_path, text(both | {"treeID": ["oak"] * 7 + ["ash"] * 7}), "plot.csv"))
    assert [tree.info.tree_id for tree in trees] == ["plot_oak", "plot_ash"]
    assert_scores(trees[1])
    with pytest.raises(qi.InputError, match=r"2 trees.*read_all"):
        read(tmp_path / "plot.csv")


def test_columns_are_mapped_by_name_or_number(tmp_path):
    odd = dict(zip(["nr", "mother", "east", "north", "up", "thick"], s.NODES.values(), strict=True))
    columns = {"id": "nr", "parent": "Mother", "x": "3", "y": "4", "z": "5", "diameter": "thick"}
    assert_scores(read(saved(tmp_path, text(odd | {"thick": 2 * s.RADIUS})), columns=columns))
    numbered = {role: str(number) for number, role in enumerate(s.NODES, 1)}
    assert_scores(read(saved(tmp_path, text(s.NODES, header=False)), columns=numbered))


def test_naming_only_x_y_and_z_leaves_a_cloud_a_cloud(tmp_path):
    source = Source(saved(tmp_path, text(s.vectors("my_{0}", s.XYZ))))
    assert format_for(source, ReadOptions(columns={axis: f"my_{axis}" for axis in "xyz"})).name == "xyz"


def test_a_unit_in_a_name_is_converted(tmp_path):
    columns = {name: values for name, values in s.NODES.items() if name != "radius"}
    tree = read(saved(tmp_path, text(columns | {"Diameter (mm)": 2000 * s.RADIUS})))
    assert_scores(tree)
    assert tree.info.repairs == {"columns converted from mm": 1}


def test_a_row_of_units_is_converted(tmp_path):
    table = text(s.NODES | {"radius": 100 * s.RADIUS}).replace("\n", "\n,,[m],[m],[m],[cm]\n", 1)
    assert_scores(read(saved(tmp_path, table)))


def test_nodes_without_radii_claim_no_volume(tmp_path):
    row = qi.score(read(saved(tmp_path, text({name: s.NODES[name] for name in list(s.NODES)[:-1]}))))
    assert (row["volume"], row["weighting"]) == (None, "pipe model")


@pytest.mark.parametrize(
    "content",
    [
        f"# Tree file:\nheight,DBH, x,y,z,radius,parent_id,section_id\n2.6,0.16, {s.RAY_LINE}\n",
        f"# Tree structure, which repeats: 'x,y,z,radius,parent_id,section_id, ' per segment\n{s.RAY_LINE}\n",
        f"x,y,z,radius,parent_id,section_id\n{s.RAY_LINE}",
        s.RAYEXTRACT.replace(",", ";").replace(".", ",").replace("\n", ";;;\r\n"),
    ],
    ids=["info", "early", "bare", "spreadsheet"],
)
def test_rayextract_variants(content, tmp_path):
    assert_scores(read(saved(tmp_path, content)))


def test_one_cut_tree_does_not_fail_the_others(tmp_path):
    (file,) = find_inputs([saved(tmp_path, s.RAYEXTRACT + s.RAY_LINE[:-12])])
    whole, cut = open_input(file, ReadOptions())
    assert_scores(whole.load())
    with pytest.raises(qi.InputError, match="tree 2: line 4 ends within a node"):
        cut.load()


def test_mtg_nodes_without_a_radius_take_their_parents(tmp_path):
    tree = read(saved(tmp_path, s.MTG.replace("\t0.015\n", "\t\n")))
    assert tree.info.repairs == {"missing radii taken from the parent": 1}
    assert tree.radius[3] == pytest.approx(0.04)


def test_each_sheet_with_a_model_is_a_tree(tmp_path):
    notes = {"plot": [1, 2], "year": [2020, 2021]}
    trees = read_all(saved(tmp_path, s.workbook(notes=notes, oak=s.ARCHI, ash=s.NODES), "plot.xlsx"))
    found = [(tree.info.tree_id, tree.info.format) for tree in trees]
    assert found == [("plot_oak", "archi"), ("plot_ash", "node_table")]


def test_common_formats_import_nothing_heavy(tmp_path):
    paths = [str(saved(tmp_path, s.FILES[name][1], name)) for name in ("packed.mat", "simpleforest.csv")]
    heavy = {"pandas", "numba", "h5py", "rdata", "openpyxl", "scipy.io", "laspy"}
    code = f"import sys, qsm_imbalance as qi; list(qi.read_all({paths})); print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "columns",
    [
        {"": np.arange(8), "X": np.arange(8)} | s.NODES,
        {name.replace("radius", "node_radius"): values for name, values in s.NODES.items()},
        {name: values for name, values in s.NODES.items() if name != "radius"}
        | {"diameter": 2 * s.RADIUS, "R": [0.4] * 8, "G": [0.3] * 8, "B": [0.1] * 8},
        s.NODES | {"link": np.arange(8)},
    ],
    ids=["R's row names", "node_radius", "red", "numbered links"],
)
def test_columns_are_not_taken_for_their_namesakes(columns, tmp_path):
    assert_scores(read(saved(tmp_path, text(columns))))


@pytest.mark.parametrize("name", ["simpletree.csv", "simpletree_early.csv"])
def test_simpletrees_id_names_the_tree(name, tmp_path):
    content = s.FILES[name][1]
    trees = read_all(saved(tmp_path, content + content.partition("\n")[2].replace("oak", "ash")))
    assert [tree.info.tree_id for tree in trees] == ["tree_oak", "tree_ash"]
    assert_scores(trees[1])


def test_treegraphs_cylinders_may_come_late(tmp_path):
    content = f'{{"centres": "{{{" " * 70_000}}}", {s.FILES["treegraph.json"][1][1:]}'
    assert_scores(read(saved(tmp_path, content.encode("utf-16"))))
