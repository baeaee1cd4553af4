"""Files that are not read: companions of models, known formats with a way out, and broken models."""

import re

from .._errors import InputError, NotATreeError
from .._files._layout import first_names
from .._files._roles import plain_names
from .._files._source import Source
from ..readers.tables._dialects import table_format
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
    rb"\s*<\?xml.*?<tree\b.*?<branch\b|\s*<tree\b.*?<branch\b": (
        "TreeAIBox's XML. Export its nodes as a table of id, parent, x, y, z and radius."
    ),
    rb"\s*\{.*?\"multigraph\"": "a networkx graph. Export a table of id, parent, x, y and z, or OBJ lines.",
    rb"\(+[\w'][^\n]*:": "a Newick tree, which has no coordinates. Give the model that it was made from.",
}
_BY_SUFFIX = {
    **dict.fromkeys((".stl", ".fbx", ".dae", ".gltf", ".3ds", ".wrl"), f"a surface mesh. {_NO_MESH}"),
    **dict.fromkeys((".md", ".rst", ".html", ".log", ".svg", ".mtl"), "a document, not a model."),
    **dict.fromkeys((".m", ".r", ".py", ".ipynb", ".sh"), "a script, not a model."),
    **dict.fromkeys((".yaml", ".yml"), "a configuration. To run a pipeline, use `qsm-imbalance run`."),
    ".qsm": "arbor's own binary format. Write the model as CSV in arbor.",
}
_MODEL_NAME = re.compile(
    r"(cylinder|cyl_data).*\.txt|.*_trees(_info)?\.txt|.*\.(mat|rds|rda|rdata|archi|swc|rsml|mtg|ply|la[sz]"
    r"|e57|ptx)"
)
# Columns, as plain names, that only these tables have together.
_COMPANION_TABLES = {
    "a table of imbalance scores": "aw alphaw",
    "a table of branches": "parentbranch subtreeshare",
    "a profile": "pathfromroot pathtotip",
    "TreeQSM's table of branches": "order parent diameter length height",
}


def refuse_companion(source: Source) -> None:
    """Stops at files that a reader could mistake for its own."""
    if source._suffix in _BY_SUFFIX and not source.head.startswith(b"MATLAB"):
        raise NotATreeError(f"this is {_BY_SUFFIX[source._suffix]}")
    if source.head.startswith(b"# Created by Octave"):
        raise InputError("this is Octave's text format. Save it again with: save('-v7', 'tree.mat', 'qsm').")
    layout = source._layout
    if layout is not None and not table_format(layout.header):
        names = set(plain_names(layout.header))
        for kind, signature in _COMPANION_TABLES.items():
            if names.issuperset(signature.split()):
                raise NotATreeError(f"this is {kind}, not a model. Give the model that it was made from.")
    if _is_summary(source):
        raise NotATreeError("this is one of TreeQSM's summaries. Give the cylinder file beside it.")


def _is_summary(source: Source) -> bool:
    """These have no header, so their names decide, unless the content is clearly a model or a scan."""
    named = re.match(r"(branch_data|tree_?data)_.*\.txt", source.path.name.lower())
    layout = source._layout
    if not named or layout is None:
        return bool(named)
    if table_format(layout.header) or looks_like_cylinders(layout.numbers):
        return False
    return len(source._first_lines) < _LONGEST_SUMMARY or bool((layout.numbers[:, :2] % 1 == 0).all())


def is_node_results(source: Source) -> bool:
    """This package's table of results by node, which can be read, but in a folder would double its tree."""
    return source._layout is not None and {"subtreeweight", "edgealpha"} <= set(
        plain_names(source._layout.header)
    )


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
    if source._layout is None and any(map(_is_model_header, first_names(source._first_lines))):
        return InputError("it has a model's header, but no rows of numbers. Check that the export finished.")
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
