"""In a folder, companions are skipped with a note, but broken models fail."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import qsm_imbalance as qi
from tests.readers import sapling as s
from tests.readers.sapling import assert_scores, read, saved, text


def npz():
    file = io.BytesIO()
    np.savez(file, QSM=s.XYZ)
    return file.getvalue()


BRANCHES = "0\t0\t0.16\t31.2\t1.1\t2.7\t0\t0\t12\t7\n1\t1\t0.08\t4.7\t0.3\t1.5\t1\t50\t80\t60\n"
BRANCH_NAMES = "order,parent,diameter (m),volume (L),area (m^2),length (m),height (m),angle (deg)"
BRANCH_NAMES = f"{BRANCH_NAMES},azimuth (deg),zenith (deg)\n".replace(",", "\t")
COMPANIONS = {
    "branch_oak.txt": (BRANCH_NAMES + BRANCHES, "TreeQSM's table of branches"),
    "branch_data_oak.txt": (BRANCHES, "TreeQSM's summaries"),
    "treedata_oak.txt": ("TotalVolume\t41.2\nTreeHeight\t2.6\n", "TreeQSM's summaries"),
    "oak_trunks.txt": ("# tree base location list: x, y, z, radius\n1, 2, 0, 0.2\n", "trunks only"),
    "scores.csv": (pd.DataFrame([qi.score(s.CYLINDERS)]).to_csv(), "imbalance scores"),
    "branches.csv": (qi.branch_table(s.CYLINDERS).to_csv(), "table of branches"),
    "nodes.csv": (qi.node_table(s.CYLINDERS).to_csv(), "results by node"),
    "profile.csv": ("node,x,y,z,path_from_root,path_to_tip\n1,0.5,0.5,1.5,1.5,2.5\n", "a profile"),
    "run.json": ('{"version": 1, "size": [1, 2, 3]}', "no model"),
    "pipeline.yaml": ("version: 1\n", "qsm-imbalance run"),
    "README.md": (text(s.NODES), "a document"),
    "notes.txt": ("Scanned in March.\n", "no model"),
    "stems.txt": ("oak 1.5 2.5\nash 4.5 0.5\n", "no model"),
    "oak.png": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
    "oak.stl": ("solid oak\nfacet normal 0 0 1\n", "surface mesh"),
    "oak.dxf": ("  0\nSECTION\n  2\nENTITIES\n", "DXF"),
    "oak.gpickle": (pickle.dumps(s.XYZ), "pickle, which is never opened"),
    "results_QSM.npz": (npz(), r"cylinder_\*\.txt"),
    "all.zip": (b"PK\5\6" + bytes(18), "Unpack it"),
    "old.xls": (b"\xd0\xcf\x11\xe0" + bytes(30), "Save the table as .xlsx"),
    "field.xlsx": (s.workbook(plots={"plot": [1, 2], "year": [2020, 2021]}), r"none of its sheets \(plots\)"),
    "cloud.mat": (s.mat({"P": s.XYZ}), r"variables \(P\)"),
    "oak.nwk": ("((a:1,b:2):1,c:3);\n", "Newick"),
}
BROKEN = {
    "empty.mat": ("", "empty"),
    "empty.csv": ("", "empty"),
    "stub.mat": ("MATL", "cut off"),
    "zeroed.mat": (bytes(300), "empty"),
    "cut.mat": (s.FILES["packed.mat"][1][:200], "cut off"),
    "no_model.mat": (s.mat({"QSM": "failed"}), "no model"),
    "octave.mat": ("# Created by Octave 8.2.0\n# name: qsm\n", "'-v7'"),
    "pointer.csv": ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    "cylinder_oak.txt": (s.treeqsm_24()[:45], "no rows"),
    "header.csv": (text(s.SIMPLEFOREST)[:20], "no rows"),
    "cut.swc": ("# made by hand\n1 3 1.5", "SWC has the columns"),
    "cut.rsml": (s.RSML[:25], "cut off"),
    "cut_trees.txt": (s.RAYEXTRACT[:50], "cut off"),
    "cut.xlsx": (s.FILES["tree.xlsx"][1][:900], "cut off"),
}


@pytest.mark.parametrize("name", COMPANIONS)
def test_a_companion_is_skipped_with_its_reason(name, tmp_path):
    content, reason = COMPANIONS[name]
    saved(tmp_path, content, name)
    saved(tmp_path, s.treeqsm_24(), "cylinder_oak.txt")
    with pytest.warns(qi.QsmWarning, match=f"Skipped .*{name}: .*{reason}"):
        assert len(list(qi.read_all(tmp_path))) == 1


def test_named_on_its_own_a_companion_fails_but_results_by_node_are_read(tmp_path):
    with pytest.raises(qi.InputError, match="imbalance scores"):
        read(saved(tmp_path, COMPANIONS["scores.csv"][0]))
    assert_scores(read(saved(tmp_path, COMPANIONS["nodes.csv"][0])))


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_model_fails(name, tmp_path):
    content, reason = BROKEN[name]
    saved(tmp_path, content, name)
    with pytest.raises(qi.InputError, match=f"{name}: .*{reason}"):
        list(qi.read_all(tmp_path))
