"""The points of a LAS or LAZ file as it stores them, however many its header claims."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import IO

import lazrs
import numpy as np
from numpy.typing import NDArray

from .._files._limits import cut_off, require_within_limit
from ._las_header import Bytes, Stored, damaged

_VARIABLE = (0, 2**32 - 1)
_UNCHUNKED = 1
# The items of LAZ by type: their size in a point, and the layers that version 1.4 stores them in.
_ITEMS = {6: (20, 0), 7: (8, 0), 8: (6, 0), 9: (29, 0), 10: (30, 9), 11: (6, 1), 12: (8, 2), 13: (29, 1)}
_LAYERED_BYTES = 14
_EMPTY_TABLE = struct.pack("<qII", 8, 0, 0)
_SAMPLE = 1_000


class StoredPoints:
    """Sizes are checked first, since the decompressor ends the process if it cannot have its memory."""

    def __init__(self, data: Bytes, stored: Stored) -> None:
        self._stored, self._size, self._count = stored, stored.point_size, stored.count
        self._end: int | None = None
        """Where compressed points end, if only reading them can tell how many they are."""
        self._has_table = True
        if stored.compression is None:
            self._count = self._count_plain(data)
        else:
            self._check_compressed(data, stored.compression)
        require_within_limit(self._count if self._end is None else 0)
        self._report(self._count)

    def runs(self, file: IO[bytes], step: int) -> Iterator[bytes | bytearray]:
        if self._stored.compression is not None:
            yield from self._decompressed(file, step)
            return
        file.seek(self._stored.start)
        for done in range(0, self._count, step):
            size = min(step, self._count - done) * self._size
            if len(run := file.read(size)) < size:
                raise cut_off(done, self._count)
            yield run

    def _report(self, found: int) -> None:
        if found != (claimed := self._stored.count):
            doubt = ". If the file was cut off, copy it again" if found < claimed else ""
            self._stored.fault(f"it claims {claimed:,} points but holds {found:,}, which were read{doubt}")

    def _positions(self, run: bytes | bytearray) -> NDArray[np.float64]:
        header = self._stored.header
        whole = np.ndarray((len(run) // self._size, 3), "<i4", run, strides=(self._size, 4))
        with np.errstate(all="ignore"):
            return np.asarray(whole * header.scales + header.offsets)

    def _are_points(self, run: bytes | bytearray, known: bytes | bytearray = b"") -> bool:
        """Other bytes, read as points, would be zeros or lie far from the bounds and the known points."""
        header, xyz = self._stored.header, self._positions(run)
        box = [header.mins, header.maxs] if (header.mins < header.maxs).any() else []
        near = np.vstack([self._positions(known), *box])
        if not len(near):
            return any(run)
        with np.errstate(all="ignore"):
            return any(run) and bool(
                (np.abs(xyz - near.mean(axis=0)) <= 20 * np.ptp(near, axis=0).max()).all()
            )

    def _count_plain(self, data: Bytes) -> int:
        stored, size = self._stored, self._size
        present, rest = divmod(stored.end - stored.start, size)

        def sample(first: int, last: int) -> bytes:
            rows = range(first, last, (last - first) // _SAMPLE + 1)
            return b"".join(data.read(stored.start + row * size, size) for row in rows)

        if present < stored.count:
            if rest or not present or not self._fill_bounds(data, present):
                require_within_limit(stored.count)
                raise cut_off(present, stored.count)
        elif present > stored.count:
            surplus = sample(stored.count, present)
            if not self._are_points(surplus, sample(0, stored.count)):
                if any(surplus):
                    self._unread()
                return stored.count
        return present

    def _unread(self) -> None:
        self._stored.fault("more data follows its points, and was left out. The file may be damaged")

    def _fill_bounds(self, data: Bytes, count: int) -> bool:
        """Whether the points reach all six bounds of the header, as those of a part would hardly do."""
        header, step = self._stored.header, (1 << 24) // self._size
        low, high = np.full(3, np.inf), np.full(3, -np.inf)
        for done in range(0, count, step):
            position = self._stored.start + done * self._size
            xyz = self._positions(data.read(position, min(step, count - done) * self._size))
            low, high = np.minimum(low, xyz.min(axis=0)), np.maximum(high, xyz.max(axis=0))
        return np.allclose([low, high], [header.mins, header.maxs], rtol=0, atol=np.abs(header.scales))

    def _check_compressed(self, data: Bytes, record: bytes) -> None:
        compressor, chunk_size, item_count = struct.unpack_from("<H10xI16xH", record)
        items = list(struct.iter_unpack("<HH2x", record[34 : 34 + 6 * item_count]))
        usual = [_ITEMS.get(kind, (size, size * (kind == _LAYERED_BYTES))) for kind, size in items]
        if sum(size for _, size in items) != self._size or [s for _, s in items] != [s for s, _ in usual]:
            raise damaged("its compression does not fit its points")
        layers, start = sum(own for _, own in usual), self._stored.start
        if compressor == _UNCHUNKED:
            if layers:
                raise damaged("its compression does not fit its points")
            return
        (table,) = data.at(start, "q")
        (table,) = data.at(data.size - 8, "q") if table <= start else (table,)  # as lazrs does
        is_there = start < table <= data.size - 8
        if not is_there or data.at(table + 4, "I")[0] > data.size // self._size + 1:
            if chunk_size in _VARIABLE:
                raise damaged("its table of chunks does not fit it")
            self._stored.fault("its table of compressed chunks is lost, so other programs may refuse it")
            self._has_table, table = False, table if table <= data.size else 0
        if layers:
            self._count = self._count_layered(data, layers, chunk_size, table)
        elif table > start + 8:
            self._end = table

    def _count_layered(self, data: Bytes, layers: int, chunk_size: int, table: int) -> int:
        """Each chunk says how many points it holds."""
        position, done, claimed = self._stored.start + 8, 0, self._count
        has_table, lead = table >= position, self._size + 4 * (1 + layers)
        while position + lead <= table if has_table else done < claimed:
            points, *sizes = data.at(position + self._size, f"{1 + layers}I")
            position += lead + sum(sizes)
            is_last = position + lead > table if has_table else done + points == claimed
            fits = chunk_size in _VARIABLE or points == chunk_size or (is_last and points < chunk_size)
            if position > (table if has_table else data.size) or not fits:
                raise cut_off(done, claimed)
            done += points
        return done if has_table else claimed

    def _from_the_start(self, file: IO[bytes]) -> "_Compressed":
        return _Compressed(file, self._stored, self._end, has_table=self._has_table)

    def _decompressed(self, file: IO[bytes], step: int) -> Iterator[bytearray]:
        stream = self._from_the_start(file)
        done, run = 0, bytearray()
        try:
            while done < self._count:
                run = stream.take(min(step, self._count - done))
                done += len(run) // self._size
                require_within_limit(done)
                yield run
        except lazrs.LazrsError:
            if self._end is None:
                raise
            stream = self._from_the_start(file)
            for skipped in range(0, done, step):
                stream.take(min(step, done - skipped))
        if self._end is None:
            return
        rest = stream.one_by_one()
        while more := bytearray().join(islice(rest, step)):
            if not self._are_points(more, run):
                if done < self._count:
                    raise damaged("its compressed points make no sense")
                self._unread()
                break
            done += len(more) // self._size
            require_within_limit(done)
            yield more
        if done < self._count and not stream.is_spent:
            raise cut_off(done, self._count)
        self._report(done)


class _Compressed:
    def __init__(self, file: IO[bytes], stored: Stored, end: int | None, *, has_table: bool) -> None:
        # The decompressor starts by reading the table, though chunks of one size need none.
        self._size, self._stream = stored.point_size, _Stream(file if has_table else io.BytesIO(_EMPTY_TABLE))
        file.seek(stored.start + 8 * (not has_table))
        self._decompressor = lazrs.LasZipDecompressor(self._stream, stored.compression)
        self._stream.file, self._stream.end = file, end

    @property
    def is_spent(self) -> bool:
        return self._stream.file.tell() == self._stream.end

    def take(self, count: int) -> bytearray:
        run = bytearray(count * self._size)
        self._decompressor.decompress_many(run)
        return run

    def one_by_one(self) -> Iterator[bytearray]:
        try:
            while not self.is_spent:
                yield self.take(1)
        except lazrs.LazrsError:
            return


@dataclass
class _Stream:
    """Hands the decompressor the last byte of the points on its own, to show when they are used up.

    It must not refer to the decompressor: Python cannot free a cycle that leads through Rust.
    """

    file: IO[bytes]
    end: int | None = None

    def read(self, most: int) -> bytes:
        if self.end is not None:
            left = max(self.end - self.file.tell(), 0)
            most = min(most, left - (left > 1))
        return self.file.read(most)

    def seek(self, position: int, whence: int = io.SEEK_SET) -> int:
        return self.file.seek(position, whence)
