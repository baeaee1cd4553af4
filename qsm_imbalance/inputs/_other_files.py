"""Files that are not read: companions of models, known formats with a way out, and broken models."""

import re

import numpy as np

from .._errors import InputError, NotATreeError
from .._files._layout import Layout, first_names, split_rows
from .._files._mat import is_mat
from .._files._roles import find_roles, has_point, plain_names
from .._files._source import Source
from ..clouds._text import named_axes
from ..readers._reader import ModelOptions
from ..readers.tables._dialects import table_format
from ..readers.tables._field_table import names_trees
from ..readers.treeqsm._cylinders import looks_like_cylinders

_LONGEST_SUMMARY = 200
_NO_MESH = "Its skeleton is lost in it: give the cylinder model or skeleton that it was made from."
_BY_CONTENT = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|%PDF-": "a picture or PDF, not a model.",
    rb"glTF|solid\b[^\n]*\n\s*facet|C?N?OFF\s": f"a surface mesh. {_NO_MESH}",
    rb"\s*0\s+SECTION\s|AutoCAD Binary DXF": "a DXF drawing. Give SmartQSM's *_qsm.mat, or export OBJ lines.",
    rb"\x80[\x02-\x05]": (
        "a Python pickle, which is never opened because it can run code. If you trust it, load it yourself "
        "and pass the arrays to qsm_imbalance.Tree."
    ),
    rb"PK\x03\x04.{26}[^\0]*?\.npy|\x93NUMPY": (
        "a NumPy file, which is not opened because it may hold pickles. For PyTLidar, give its "
        "cylinder_*.txt; otherwise load it yourself and pass the arrays to qsm_imbalance.Tree."
    ),
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis|\xd0\xcf\x11\xe0": (
        "an .xls, .ods or other office file. Save the table as .xlsx or CSV."
    ),
    rb"PK\x03\x04|PK\x05\x06|7z\xbc\xaf|Rar!|.{257}ustar": "an archive. Unpack it, and give the folder.",
    rb"PAR1|ARROW1": "a Parquet or Arrow table. Load it with pandas, and pass it to qsm_imbalance.read.",
    rb"\x89HDF": "HDF5, but no MAT file. In Octave, save it again with: save('-v7', 'tree.mat', 'qsm').",
    rb"\s*\{.*?\"multigraph\"": "a networkx graph. Export a table of id, parent, x, y and z, or OBJ lines.",
    rb"\(+[\w'][^\n]*:": "a Newick tree, which has no coordinates. Give the model that it was made from.",
}
_BY_SUFFIX = {
    **dict.fromkeys((".stl", ".fbx", ".dae", ".gltf", ".3ds", ".wrl"), f"a surface mesh. {_NO_MESH}"),
    **dict.fromkeys((".md", ".rst", ".html", ".log", ".svg", ".mtl"), "a document, not a model."),
    **dict.fromkeys((".m", ".r", ".py", ".ipynb", ".sh"), "a script, not a model."),
    **dict.fromkeys((".yaml", ".yml"), "a configuration. To run a pipeline, use `qsm-imbalance run`."),
}
_MODEL_NAME = re.compile(
    r"(cylinder|cyl_data).*\.txt|.*_trees(_info)?\.txt|.*\.(mat|rds|rda|rdata|archi|swc|rsml|mtg|ply|la[sz]"
    r"|e57|ptx)"
)
_DESCRIBES_TREES = re.compile(r"dbh|bhd|dap|dhp|d13|d130|species|art|baumart")
_SIMPLETREE_STEM = "id startx starty startz endx endy endz volume radius length".split()  # noqa: SIM905
# Columns, as plain names, that only these tables have together.
_COMPANION_TABLES = {
    "a table of imbalance scores": "aw alphaw",
    "a table of branches": "parentbranch subtreeshare",
    "a stem's taper": "distance height diameter x y z",
    "a profile": "pathfromroot pathtotip",
    "TreeQSM's table of branches": "order parent diameter length height",
}


def refuse_companion(source: Source, options: ModelOptions) -> None:
    """Stops at files that a reader could mistake for its own."""
    if source._suffix in _BY_SUFFIX and not _is_clearly_a_model(source):
        raise NotATreeError(f"this is {_BY_SUFFIX[source._suffix]}")
    if source.head.startswith(b"# Created by Octave"):
        raise InputError("this is Octave's text format. Save it again with: save('-v7', 'tree.mat', 'qsm').")
    layout = source._layout
    if layout is not None and not table_format(layout.header):
        names = set(plain_names(layout.header))
        for kind, signature in _COMPANION_TABLES.items():
            if names.issuperset(signature.split()):
                raise NotATreeError(f"this is {kind}, not a model. Give the model that it was made from.")
        is_told = options.points != "auto" or options.columns
        if not is_told and _is_stem_map(source, layout):
            raise NotATreeError(
                "this is a table of trees, not a model. To add its columns, use --join TABLE."
            )
    if layout is not None and _is_simpletree_stem(layout):
        raise NotATreeError("this is SimpleTree's list of the stem alone. Give its table of all cylinders.")
    if _is_summary(source):
        raise NotATreeError("this is one of TreeQSM's summaries. Give the cylinder file beside it.")


def _is_clearly_a_model(source: Source) -> bool:
    """Whatever its suffix says. A document or a script that only quotes a model starts otherwise."""
    if is_mat(source.head) or source.head.startswith((b"ply\n", b"ply\r", b"LASF")):
        return True
    layout = source._layout
    if layout is None or layout.first_line > 2 or source._suffix in (".md", ".rst"):
        return False
    return bool(table_format(layout.header)) or looks_like_cylinders(layout.numbers)


def _is_stem_map(source: Source, layout: Layout) -> bool:
    """It has positions as a scan does, but a row for each tree."""
    roles = find_roles(layout.header)
    if not has_point(roles, ""):
        return False
    for at in (at for at, name in enumerate(layout.header) if names_trees(name)):
        rows = split_rows(source._first_lines[layout.first_line - 1 :], layout.delimiter)
        ids = [row[at] for row in rows if at < len(row) and row[at]]
        if len(set(ids)) > max(1, 0.9 * len(ids)):
            return True
    described = any(
        _DESCRIBES_TREES.fullmatch(name) or layout.holds_text(at)
        for at, name in enumerate(plain_names(layout.header))
    )
    if not (described and source._is_short and max(roles[axis] for axis in "xyz") < layout.numbers.shape[1]):
        return False
    x, y, z = (np.ptp(layout.numbers[:, roles[axis]]) for axis in "xyz")
    return bool(min(x, y) > max(5, 2 * z))


def _is_simpletree_stem(layout: Layout) -> bool:
    names = [name for name in plain_names(layout.header) if name]
    return names == _SIMPLETREE_STEM and len({row[0] for row in layout.sample}) == 1


def _is_summary(source: Source) -> bool:
    """These have no header, so their names decide, unless the content is clearly a model or a scan."""
    named = re.match(r"(branch_data|tree_?data)_.*\.txt", source.path.name.lower())
    layout = source._layout
    if not named or layout is None:
        return bool(named)
    if table_format(layout.header) or looks_like_cylinders(layout.numbers):
        return False
    return len(source._first_lines) < _LONGEST_SUMMARY or bool((layout.numbers[:, :2] % 1 == 0).all())


def refuse_double(source: Source) -> None:
    """Stops at files that can be read, but that in a folder would count their tree twice."""
    if source.path.name.lower().endswith(".centres.ply"):
        raise NotATreeError("these are TreeGraph's nodes without their links. Its model is the JSON file.")
    if source._layout and {"subtreeweight", "edgealpha"} <= set(plain_names(source._layout.header)):
        raise NotATreeError("this is a table of results by node. To score it again, name it on its own.")


def why_unread(source: Source) -> InputError:
    """For a file that no reader knows. One that was meant to be a model fails; any other may be skipped."""
    is_meant = _MODEL_NAME.fullmatch(source.path.name.lower().removesuffix(".gz"))
    if not source.head.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
        could_be = is_meant or source._suffix in (".csv", ".txt", ".tsv", ".xyz", ".asc", ".obj", ".xlsx")
        return (InputError if could_be else NotATreeError)("the file is empty. Export it again.")
    if source.head.startswith(b"version https://git-lfs"):
        return InputError("this is only Git LFS's pointer to the file. Fetch it with `git lfs pull`.")
    for pattern, kind in _BY_CONTENT.items():
        if re.match(pattern, source.head[:4000], re.DOTALL):
            return (InputError if is_meant else NotATreeError)(f"this is {kind}")
    if source._suffix == ".qsm" and source._encoding is None:
        return NotATreeError("this is arbor's own binary format. Write the model as CSV in arbor.")
    if source._layout is None and any(map(_is_model_header, first_names(source._first_lines))):
        return InputError("it has a model's header, but no rows of numbers. Check that the export finished.")
    if source._layout is None and any(map(named_axes, first_names(source._first_lines[:2]))):
        return NotATreeError(
            "it has a header with x, y and z, but no points. Check that the export finished."
        )
    if is_meant:
        return InputError(
            "its content is not what its name promises: it is cut off or damaged. Copy it again."
        )
    hint = "`qsm-imbalance formats` lists them."
    if source._layout is not None:
        hint = "If it is a table of cylinders or nodes, say which column is which: --columns parent=NAME."
    return NotATreeError(f"this is no model, skeleton or scan in a known format. {hint}")


def _is_model_header(header: list[str]) -> bool:
    names = set(plain_names(header))
    return bool(table_format(header) or names >= {"radius", "startpoint"} or names >= {"id", "parentid"})
