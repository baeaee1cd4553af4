"""Telling this package's results, which may be written again, from everything else that lies among inputs."""

import re
from contextlib import suppress
from pathlib import Path

_BYTES_SEARCHED = 1 << 16
_SIGNED = re.compile(
    rb'(?<!skeleton )written by qsm-imbalance|<meta name="generator" content="qsm-imbalance">'
)
_HOLDS_TREES = re.compile(rb"MATLAB|LASF|ply\s(?!.*element face)", re.DOTALL)
# The columns of each table, joined by commas. A table that was saved again with others in front is a user's.
_OUR_COLUMNS = re.compile(
    r"tree_id,source,format,route,|first,second,n_trees,|(.+,)?n_models,(n_outliers|A_w_mean),"
    r"|(tree_id,)?(scale,A_w,|branch,parent_branch,|node,(parent,)?source_id,|distance,height,diameter,x,y,z)"
    r"|tree_id,(root_)?(A|alpha|M|mu)(_[wl])?,(.+,)?cluster\b"
)


def is_result(path: Path) -> bool:
    """A table, mesh, figure or page of ours. A model or a scan is none, whoever wrote it."""
    with suppress(Exception), path.open("rb") as file:  # what cannot be read is not known to be ours
        head = file.read(_BYTES_SEARCHED)
        file.seek(max(path.stat().st_size - _BYTES_SEARCHED, 0))
        ends = (head + file.read()).replace(b"\0", b"")  # CloudCompare's text has two bytes for a letter
        if _SIGNED.search(ends) or path.name.endswith(".ramp.png"):
            return not _HOLDS_TREES.match(head)
        return bool(_OUR_COLUMNS.match(_column_names(path, head)))
    return False


def _column_names(path: Path, head: bytes) -> str:
    if head.startswith(b"PAR1"):
        import pyarrow.parquet

        return ",".join(pyarrow.parquet.read_schema(path).names)
    if head.startswith(b"PK"):
        import zipfile

        # We put text into the sheet itself, which Excel does not when it saves a workbook.
        with zipfile.ZipFile(path) as book, book.open("xl/worksheets/sheet1.xml") as sheet:
            first_row = sheet.read(_BYTES_SEARCHED).partition(b"</row>")[0].decode(errors="replace")
        return ",".join(re.findall(r"<is><t>(.*?)</t>", first_row))
    first, _, rest = head.decode(errors="replace").partition("\n")
    return ",".join(re.findall(r'"([^"]*)": ', rest.partition("\n")[0])) if first == "[" else first
