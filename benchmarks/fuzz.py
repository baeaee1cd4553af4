"""Damaged files of each format must give a result or our own error, in bounded time and memory.

Run on Linux: python benchmarks/fuzz.py [--minutes 10] [--seed 0] [FORMAT...]
The formats run side by side. A file that shows a fault is kept, and its path is printed.
"""

import argparse
import faulthandler
import math
import random
import re
import resource
import shutil
import signal
import struct
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import suppress
from functools import reduce
from multiprocessing import Process
from pathlib import Path

import laspy
import numpy as np
import scipy.io
from measure import PROJECT, sized

import qsm_imbalance as qi

sys.path.append(str(PROJECT))
from tests.clouds import files
from tests.clouds.test_crs import keys, wkt
from tests.clouds.test_stations import e57, ptx_text
from tests.readers import sapling

MOST_BYTES, MOST_CPU_SECONDS = 2 << 30, 5
ROUND_MINUTES = 2.5  # each in a new process, whose memory the tens of thousands of E57 files would fill
POINTS = files.scan()[::150] + files.MAP
WHOLE_NUMBERS = [
    0,
    1,
    2,
    4,
    5,
    6,
    8,
    14,
    15,
    127,
    128,
    192,
    255,
    256,
    375,
    2**15,
    2**16 - 1,
    2**31 - 1,
    2**31,
    -1,
]
WORDS = [b"", b"\n", b"\r", b"\0", b'"', b"\xb2", b"\xc2\xb2", b"9" * 20, b"9" * 5000]
WORDS += b"0 -1 1e308 1e-320 nan inf 199999999 list uchar double vertex edge face".split()
E57_PAGE = 1020  # bytes, without the checksum
CRC_TABLE = [reduce(lambda c, _: c >> 1 ^ 0x82F63B78 * (c & 1), range(8), byte) for byte in range(256)]
RSML = b"""<rsml><metadata><unit>cm</unit><resolution>2</resolution></metadata><scene><plant>
<root id="a"><geometry><polyline>
<point x="0" y="0"/>
<point x="1" y="9"/>
<point x="0" y="20"/>
</polyline></geometry><functions><function name="diameter">
<sample position="0" value="2"/>
<sample position="20">1</sample>
</function></functions>
<root id="b"><properties><radius value="0.2"/></properties><geometry><polyline>
<point x="1" y="9" z="0"/>
<point x="6" y="12" z="1"/>
</polyline></geometry></root>
</root></plant></scene></rsml>"""


def mat_samples(path):
    cells = np.array([{"cylinder": sapling.STRUCT}] * 2, dtype=object)
    for packed in (False, True):
        yield sapling.mat({"QSM": {"cylinder": sapling.STRUCT, "name": "a"}}, packed=packed)
    yield sapling.mat({"runs": cells})
    yield sapling.mat_73(lambda file: sapling.hdf5_struct(file.create_group("QSM/cylinder")))
    names = {"Rad": "radius", "Len": "length", "Sta": "start", "Axe": "axis", "CPar": "parent"}
    scipy.io.savemat(path, {name: 1.0 * sapling.STRUCT[own] for name, own in names.items()}, format="4")
    yield path.read_bytes()


def ply_samples(path):
    for order in ("", "<", ">"):
        yield files.ply(path, order=order, radius=files.RADIUS).read_bytes()
        yield files.ply(path, order=order, lists="uchar", faces=[(0, 1, 2)]).read_bytes()
        comment = "crs EPSG:26910+6360\ncomment meters_per_unit 1.0 0.3048"
        yield files.ply(
            path, POINTS, [], order=order, comment=comment, wood=POINTS[:, 0] // 1 % 2
        ).read_bytes()


def ptx_samples(_):
    yield ptx_text().encode()
    yield ptx_text(" 0.5", "0 0 0 0.5").encode()
    yield (
        "2\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n5 5 5 1\n1 2 3 1\n0 0 0 1\n" * 2
    ).encode()


def las_samples(path):
    fields = {"treeID": np.arange(len(POINTS), dtype="i4") % 2, "width": POINTS[:, 2].astype("f4")}
    for name in (path.with_suffix(".las"), path.with_suffix(".laz")):
        records = [keys({1024: 1, 3072: 3857, 3076: 9001, 4096: 6360, 4099: 9003})]
        yield files.las(name, POINTS, records=records, no_data=7, **fields).read_bytes()
        data = laspy.read(files.las(name, POINTS, point_format=7, **fields))
        data.evlrs = laspy.vlrs.vlrlist.VLRList([wkt("EPSG:2264+5703")])
        data.write(name)
        yield name.read_bytes()


def e57_samples(path):
    for spherical in (False, True):
        pages = e57(path, spherical=spherical).read_bytes()
        yield b"".join(pages[at : at + E57_PAGE] for at in range(0, len(pages), E57_PAGE + 4))


def as_e57_pages(data):
    """With each page's CRC-32C, or the library would refuse all damage before it reads any."""
    pages = []
    for at in range(0, len(data), E57_PAGE):
        page, check = data[at : at + E57_PAGE].ljust(E57_PAGE, b"\0"), 0xFFFFFFFF
        for byte in page:
            check = CRC_TABLE[(check ^ byte) & 255] ^ check >> 8
        pages.append(page + struct.pack(">I", check ^ 0xFFFFFFFF))
    return b"".join(pages)


def with_e57_xml_mutated(data, rng):
    """Damage to the XML section alone, with the lengths in the header made to fit."""
    start = data.find(b"<?xml")
    xml = data[start:].rstrip(b"\0")
    xml = mutated_xml(xml, rng) if rng.random() < 0.8 else mutated(xml, xml, rng)
    size = -(-(start + len(xml)) // E57_PAGE) * (E57_PAGE + 4)
    return (
        data[:16] + struct.pack("<Q", size) + data[24:32] + struct.pack("<Q", len(xml)) + data[40:start] + xml
    )


def xml_samples(_):
    yield sapling.treeaibox().encode()
    yield sapling.treeaibox().encode("utf-16")
    yield RSML


SAMPLES = {"mat": mat_samples, "ply": ply_samples, "ptx": ptx_samples, "las": las_samples}
SAMPLES |= {"e57": e57_samples, "xml": xml_samples}


def mutated_xml(data, rng):
    """Damage that mostly leaves it well formed: to a value, or to a whole line."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        values = list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<\s]+', data))
        if values and rng.random() < 0.7:
            value, word = rng.choice(values), rng.choice([rng.choice(WORDS), rng.choice(values)[0]])
            data = data[: value.start()] + word + data[value.end() :]
        else:
            lines = data.split(b"\n")
            at = rng.randrange(len(lines))
            lines[at : at + rng.randrange(2)] = rng.choices(lines, k=rng.randrange(2))
            data = b"\n".join(lines)
    return data


def damaged(suffix, data, other, rng):
    if suffix == ".e57" and rng.random() < 0.6:
        return with_e57_xml_mutated(data, rng)
    return mutated_xml(data, rng) if suffix == ".xml" and rng.random() < 0.7 else mutated(data, other, rng)


def mutated(data, other, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at = rng.randrange(min(len(data), rng.choice([260, 400, 1000, len(data)])) or 1)
        match rng.randrange(8):
            case 0:
                data[at : at + 1] = rng.randbytes(1)
            case 1 | 2:
                size = rng.choice([1, 2, 4, 8])
                at -= at % size * rng.randrange(2)
                data[at : at + size] = (rng.choice(WHOLE_NUMBERS) % 256**size).to_bytes(size, "little")
            case 3:
                data[at : at + 8] = struct.pack("<d", rng.choice([0, np.nan, np.inf, -1e308, 1e-320, 1e14]))
            case 4 if word := re.compile(rb"[\w.-]+").search(data, at):
                data[word.start() : word.end()] = rng.choice(WORDS)
            case 5:
                del data[at : at + rng.choice([1, 8, 54, len(data)])]
            case 6:
                start = rng.randrange(len(other))
                part = other[start : start + rng.choice([4, 32, 200])]
                data[at : at + len(part) * rng.randrange(2)] = part
            case _:
                data[at : at + 1] = [(sum(data[at : at + 1]) + rng.choice([-1, 1])) % 256]
    return bytes(data)


def use(path, rng):
    """Whether the file was read. Scans are not skeletonized, but some are written again."""
    with suppress(qi.QsmError):
        if path.suffix in (".mat", ".xml") or b"element edge" in path.read_bytes():
            return bool([qi.score(tree) for tree in qi.read_all(path, points="skeleton")])
        scan = qi.read_scan(path)
        if rng.random() < 0.2:
            qi.write_scan(scan, path.with_name(f"again.{rng.choice(['las', 'laz', 'ply'])}"))
        return True
    return False


def fuzz(path, minutes, seed):
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    faulthandler.enable()
    warnings.simplefilter("error", RuntimeWarning)
    warnings.simplefilter("ignore", qi.QsmWarning)
    rng, samples, faults = random.Random(seed), list(SAMPLES[path.suffix[1:]](path)), set()
    pool, end, runs, read, slowest = list(samples), time.monotonic() + 60 * minutes, 0, 0, 0.0
    while time.monotonic() < end:
        data = damaged(path.suffix, rng.choice(rng.choice([samples, pool])), rng.choice(samples), rng)
        path.write_bytes(as_e57_pages(data) if path.suffix == ".e57" else data)
        signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)  # its signal ends the process
        start, runs = time.process_time(), runs + 1
        try:
            if use(path, rng):
                read, pool = read + 1, [*pool[-200:], data]  # damage builds up in files that survive it
        except Exception as error:
            if (place := (type(error), *traceback.extract_tb(error.__traceback__)[-1][:2])) not in faults:
                faults.add(place)
                print(
                    shutil.copy(path, path.with_stem(f"fault_{runs}")), traceback.format_exc(-3), flush=True
                )
        slowest = max(slowest, time.process_time() - start)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    print(f"{path.suffix[1:]}: {runs:,} files, {read:,} read, {len(faults)} faults", end=", ")
    print(f"{time.process_time():.0f} CPU s, slowest {slowest:.2f} s, peak {megabytes} MB")
    sys.exit(bool(faults))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=list(SAMPLES))
    parser.add_argument("--minutes", type=float, default=sized(10, tiny=0.01))
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    rounds = math.ceil(given.minutes / ROUND_MINUTES)
    faults = [one_round(given.formats, given.minutes / rounds, f"{given.seed} {n}") for n in range(rounds)]
    return any(faults)


def one_round(formats, minutes, seed):
    """Whether it found a fault."""
    paths = [Path(tempfile.mkdtemp(prefix="fuzz-")) / f"last.{name}" for name in formats]
    jobs = [Process(target=fuzz, args=(path, minutes, seed)) for path in paths]
    for job in jobs:
        job.start()
    for job, path in zip(jobs, paths, strict=True):
        job.join()
        if job.exitcode < 0:
            print(f"{path} ended its process with {signal.Signals(-job.exitcode).name}")
        elif not job.exitcode:
            shutil.rmtree(path.parent)
    return any(job.exitcode for job in jobs)


if __name__ == "__main__":
    sys.exit(main())
