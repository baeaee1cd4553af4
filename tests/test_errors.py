import pickle

import pytest

import qsm_imbalance as qi
from qsm_imbalance._errors import MissingFieldError


@pytest.mark.parametrize(
    "text", ["x,y,z\n0,0,0\n0,0,1\n", "id,parent,x,y,z,radius\n1,0,0,0,0,0.1\n2,1,0,0,1,0.1\n"]
)
def test_a_missing_field_is_named_in_its_error_also_across_processes(tmp_path, text):
    (path := tmp_path / "tree.csv").write_text(text)
    with pytest.raises(MissingFieldError, match=r"tree\.csv: ") as raised:
        qi.read(path, tree_field="Tag")
    sent = pickle.loads(pickle.dumps(raised.value))
    assert (sent.field, sent.text) == ("Tag", raised.value.text)
