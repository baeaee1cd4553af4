"""A cloud from a file of any format."""

from ..readers._options import ReadOptions
from ..readers._reader import NotATreeError
from ..readers._source import Source
from ._cloud import Cloud
from ._signs import is_las, is_pcd, is_ply


def open_cloud(source: Source, options: ReadOptions) -> Cloud:
    if is_las(source) or options.format == "las":
        from ._las import LasCloud

        return LasCloud(source)
    if is_ply(source):
        from ._ply import PlyCloud
        from ._ply_header import read_header

        return PlyCloud(source, read_header(source))
    if is_pcd(source) or options.format == "pcd":
        from ._pcd import pcd_cloud

        return pcd_cloud(source)
    if source._layout is None:
        raise NotATreeError("this is no point cloud in a known format. Export it as LAS, LAZ, PLY or text.")
    from ._text import TextCloud

    return TextCloud(source, options)
