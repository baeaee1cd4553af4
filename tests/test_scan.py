import inspect
import pickle

import numpy as np
import pytest

import qsm_imbalance as qi
from qsm_imbalance._errors import worded
from tests.clouds.files import scan

pytestmark = pytest.mark.filterwarnings("ignore::qsm_imbalance.QsmWarning")


def test_a_scan_is_read_only_and_leaves_its_owners_array_alone():
    xyz = np.zeros((4, 3))
    labeled = pickle.loads(pickle.dumps(qi.Scan(xyz).with_field("wood", [1, 0, 1, 1])))
    for values in (labeled.xyz, labeled["wood"], labeled.rows):
        with pytest.raises(ValueError, match="read-only"):
            values[0] = 1
    assert xyz.flags.writeable
    assert labeled.subset(labeled["wood"] == 1).rows.tolist() == [0, 2, 3]
    with pytest.raises(qi.InputError, match="each of the 4 points"):
        labeled.with_field("wood", [1])
    with pytest.raises(qi.UsageError, match="Did you mean 'wood'"):
        labeled["wod"]


def test_read_scan_gives_meters_with_z_up_and_each_points_row(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z,label\n100,200,300,1\n0,0,0,2\n400,500,600,1\n")
    found = qi.read_scan(tmp_path / "a.csv", units="cm", up="y", where={"label": "1"})
    assert found.xyz == pytest.approx(np.array([[1, -3, 2], [4, -6, 5]]))
    assert (found.rows.tolist(), found["label"].tolist()) == ([0, 2], [1, 1])


def test_the_long_way_gives_the_tree_of_the_short_one(tmp_path):
    np.savetxt(tmp_path / "a.xyz", scan() * 100)
    short, points = qi.read(tmp_path / "a.xyz", units="cm"), qi.read_scan(tmp_path / "a.xyz", units="cm")
    for tree in (qi.skeletonize(points), qi.read(points)):
        assert np.array_equal(tree.xyz, short.xyz)


def test_ids_that_a_step_added_part_the_trees():
    plot = qi.Scan(np.vstack([scan(), scan() + np.array([9, 0, 0]), [[4, 4, 0]]]))
    trees = qi.read_all(plot.with_field("treeID", np.repeat([2, 1, 0], [len(scan()), len(scan()), 1])))
    assert [round(tree.xyz[tree.root, 0]) for tree in trees] == [9, 0]


def test_help_shows_the_options():
    assert inspect.signature(qi.read).parameters["links"].default == "ends"
    assert "remove_ground: Drop the ground" in qi.read.__doc__


@pytest.mark.parametrize(
    ("shell", "python", "yaml"),
    [
        ("Add --tree-field treeID.", 'Add `tree_field="treeID"`.', "Add `tree_field: treeID`."),
        ("Name another --tree-field.", "Name another `tree_field`.", "Name another `tree_field`."),
        ("Give --units to read it", "Give `units` to read it", "Give `units` to read it"),
        ("(as in --where a=4)", '(as in `where={"a": "4"}`)', "(as in `where: {a: 4}`)"),
        ("give --up=-z; or", 'give `up="-z"`; or', "give `up: -z`; or"),
        ("use --root 1,2,3.", "use `root=(1, 2, 3)`.", "use `root: [1, 2, 3]`."),
        ("use --no-remove-ground.", "use `remove_ground=False`.", "use `remove_ground: false`."),
        ("as --harmonize 0.1.", "as `harmonize(tree, 0.1)`.", "as `harmonize: {scale: 0.1}`."),
        ("oak --old.txt: empty", "oak --old.txt: empty", "oak --old.txt: empty"),
    ],
)
def test_each_front_words_the_advice(shell, python, yaml):
    assert (str(qi.InputError(shell)), worded(shell, "yaml")) == (python, yaml)


def test_an_error_carries_its_advice_to_each_front(cli, tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z\n0,0,0\n0,0,1\n0,0,2.5\n")
    with pytest.raises(qi.InputError, match='add `points="skeleton"`') as raised:
        qi.read("a.csv")
    assert raised.value.recommended == [("points", "skeleton")]
    assert "add --points skeleton" in cli("score", "a.csv").err
    (tmp_path / "p.yaml").write_text("version: 1\ninputs: a.csv\nsteps: [score]")
    assert "add `points: skeleton`" in cli("run", "p.yaml", "--workers", 1).err


def test_a_scan_is_rooted_where_the_user_says(tmp_path):
    np.savetxt(tmp_path / "a.xyz", scan() * 100)
    top = scan()[scan()[:, 2].argmax()]
    tree = qi.read(tmp_path / "a.xyz", units="cm", root=tuple(top * 100))
    assert tree.xyz[tree.root] == pytest.approx(top, abs=0.2)


def test_intervals_of_scores_that_changed_are_left_out():
    tree = qi.skeletonize(scan(), intervals=True)
    fitted, harmonized = qi.score(tree), qi.score(qi.harmonize(tree, 0.1))
    assert fitted["A_w_low"] < fitted["A_w"] < fitted["A_w_high"]
    assert (harmonized["A_w_low"], harmonized["volume_low"]) == (None, fitted["volume_low"])
    assert "as fitted" in harmonized["warnings"]
