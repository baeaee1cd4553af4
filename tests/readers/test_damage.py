"""However a valid file is cut or corrupted, reading gives trees that score, or the package's own error."""

import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qsm_imbalance as qi
from tests.readers import sapling as s

CONTENTS = {name: content for name, (_, content, _) in s.FILES.items()} | {"tree.rsml": s.RSML}
INSERTS = [b"", b"\0", b"\xff\xff\xff\x7f", b"\n", b'"', b",", b"\t", b"-", b"nan", b"e308", b"9" * 20, b"#"]
PLACES = st.integers(0, 10**6)
EDITS = st.lists(
    st.tuples(PLACES, st.sampled_from(INSERTS) | st.binary(max_size=4), st.booleans()), max_size=4
)


@pytest.mark.parametrize("name", CONTENTS)
@settings(derandomize=True, deadline=None, max_examples=40)
@given(edits=EDITS, cut=st.none() | PLACES)
def test_only_trees_or_our_own_error(name, tmp_path_factory, edits, cut):
    content = CONTENTS[name]
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for place, new, inserted in edits:
        at = place * 7919 % len(data)  # Hypothesis prefers small numbers, which would all hit the header
        data[at : at + (0 if inserted else max(len(new), 1))] = new
    kept = data if cut is None else data[: cut * 7919 % len(data)]
    with suppress(qi.InputError):
        for tree in s.read_all(s.saved(tmp_path_factory.getbasetemp(), bytes(kept), name)):
            assert 0 <= qi.score(tree)["A_w"] <= math.pi
