"""E57 scans, through pye57's binding of libE57Format. Its own reader would load each station whole."""

import math
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from .._errors import InputError, listing
from .._files._limits import CHUNK, cut_off, require_within_limit
from .._files._source import Source
from .._remarks import Note
from .._types import Columns, Floats
from ._cloud import INVALID_RETURNS, Cloud, Points
from ._crs import crs_of_text

_CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ")
_SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation")
_USUAL_NAMES = {"colorRed": "red", "colorGreen": "green", "colorBlue": "blue", "timeStamp": "gps_time"}
_USUAL_NAMES |= {f"nor:normal{axis.upper()}": f"n{axis}" for axis in "xyz"}
_NO_TURN = np.array([0.0, 0.0, 0.0, 1.0])
_ZERO_TURN = Note("A station's rotation is all zeros, as older E57 writers left it. It was taken for none.")


class E57Cloud(Cloud):
    format = "e57"

    def __init__(self, source: Source) -> None:
        try:
            from pye57 import libe57
        except ImportError:
            raise InputError(
                'reading an E57 file needs pye57. In the project\'s folder, run: pip install ".[e57]"'
            ) from None
        with source.open() as file:
            if not file.seekable():
                raise InputError("this is an E57 file inside an archive. Unpack it first.")
        self._library, self._path = libe57, source.path
        with self._opened() as file:
            stations = list(_stations(file))
            require_within_limit(sum(station["points"].childCount() for station in stations))
            stored = {name: kind for station in stations for name, kind in self._types(station).items()}
            root = file.root()
            crs = crs_of_text(
                root["coordinateMetadata"].value() if root.isDefined("coordinateMetadata") else ""
            )
        if crs.kind == "geocentric" or (
            crs.across == 1 and not crs.is_mixed
        ):  # an E57 file is always in meters
            self.crs = crs
        self._fields = {
            _USUAL_NAMES.get(name, name.rpartition(":")[2]): (name, kind)
            for name, kind in stored.items()
            if not name.startswith(("cartesian", "spherical"))
        }
        self.names = list(dict.fromkeys([*self._fields, "station"]))

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        wanted, invalid = {name: self._fields[name] for name in names if name in self._fields}, 0
        with self._opened() as file:
            for number, station in enumerate(_stations(file), 1):
                present = self._types(station)
                axes, state = _axes(present, number)
                quaternion, shift = _pose(station)
                if not quaternion.any():
                    quaternion, self.warnings = _NO_TURN, (_ZERO_TURN,)
                turn = _as_matrix(quaternion, number)
                stored = [
                    name for name in (*axes, state, *(own for own, _ in wanted.values())) if name in present
                ]
                for run in self._runs(file, station["points"], stored):
                    with np.errstate(all="ignore"):  # an invalid return may hold any number
                        xyz = _positions(run, axes)
                        valid = np.asarray(xyz.any(axis=1) & (run.get(state, 0) == 0))
                        fields = {"station": np.full(len(xyz), number, dtype=np.int32)}
                        fields |= {
                            name: run.get(own, np.zeros(len(xyz))).astype(kind)
                            for name, (own, kind) in wanted.items()
                        }
                        points = Points(xyz @ turn.T + shift, fields)
                    invalid += int(np.count_nonzero(~valid))
                    if valid.any():
                        yield points.keep(valid)
        self.repairs = {INVALID_RETURNS: invalid}

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            with closing(self._library.ImageFile(str(self._path), "r")) as file:
                yield file
        except (self._library.E57Exception, RuntimeError, AttributeError, TypeError, UnicodeError) as error:
            reason = str(error).strip().partition("\n")[0][:100]
            raise InputError(
                f"the E57 file is cut off or damaged ({reason}). Copy or export it again."
            ) from None

    def _types(self, station: Any) -> dict[str, Any]:
        """A station's fields of numbers, with a type that holds each in any station."""
        library, types = self._library, dict[str, Any]()
        layout = library.StructureNode(station["points"].prototype())
        for node in map(layout.get, range(layout.childCount())):
            name, kind = node.elementName(), node.type()
            if kind in (
                library.NodeType.E57_FLOAT,
                library.NodeType.E57_INTEGER,
                library.NodeType.E57_SCALED_INTEGER,
            ):
                types[name] = np.float32 if name.startswith(("color", "intensity", "nor:")) else np.float64
        return types

    def _runs(self, file: Any, points: Any, names: list[str]) -> Iterator[Columns]:
        if not (claimed := points.childCount()):
            return
        size, buffers, done = min(claimed, CHUNK), self._library.VectorSourceDestBuffer(), 0
        arrays = {name: np.empty(size) for name in names}
        for name, array in arrays.items():
            buffers.append(self._library.SourceDestBuffer(file, name, array, size, True, True))
        with closing(points.reader(buffers)) as reader:
            while count := reader.read():
                done += count
                yield {name: array[:count] for name, array in arrays.items()}
        if done < claimed:
            raise cut_off(done, claimed)


def _stations(file: Any) -> Iterator[Any]:
    if file.root().isDefined("data3D"):
        stations = file.root()["data3D"]
        yield from (stations[number] for number in range(len(stations)))


def _axes(names: Collection[str], number: int) -> tuple[tuple[str, ...], str]:
    """The fields that hold the position, and the one that is 0 where it is valid."""
    for axes, state in ((_CARTESIAN, "cartesianInvalidState"), (_SPHERICAL, "sphericalInvalidState")):
        if all(axis in names for axis in axes):
            return axes, state
    raise InputError(f"station {number} has no coordinates, only {listing(names)}. Export it again.")


def _positions(run: Columns, axes: tuple[str, ...]) -> Floats:
    if axes == _CARTESIAN:
        return np.column_stack([run[axis] for axis in axes])
    distance, azimuth, elevation = (run[axis] for axis in axes)
    level = distance * np.cos(elevation)
    return np.column_stack([level * np.cos(azimuth), level * np.sin(azimuth), distance * np.sin(elevation)])


def _pose(station: Any) -> tuple[Floats, Floats]:
    """The rotation as a quaternion, and the translation."""

    def values(part: str, names: str, usual: Floats) -> Floats:
        if not (station.isDefined("pose") and station["pose"].isDefined(part)):
            return usual
        return np.array([station["pose"][part][name].value() for name in names], dtype=np.float64)

    return values("rotation", "xyzw", _NO_TURN), values("translation", "xyz", np.zeros(3))


def _as_matrix(quaternion: Floats, number: int) -> Floats:
    from scipy.spatial.transform import Rotation

    if not 0.99 < math.hypot(*quaternion) < 1.01:
        raise InputError(f"the pose of station {number} is no rotation. Register and export the scan again.")
    return Rotation.from_quat(quaternion).as_matrix()
