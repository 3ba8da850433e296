"""`read_records` beside the usual script, on a flight log with three C structs in random order and CRC-32.

Usage: python python/benches/records.py [MB_OF_LOG [SECONDS]]
"""

import random
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path
from typing import Any

from cobs import cobs as theirs

import fastcobs
from speed import Entrants, race

# Motion, position and battery: each as `struct` and as numpy describe it, and how often it comes.
FORMATS = {1: "<I6f", 2: "<IddfB", 3: "<IHhB"}
DTYPES = {1: "<u4,<f4,<f4,<f4,<f4,<f4,<f4", 2: "<u4,<f8,<f8,<f4,u1", 3: "<u4,<u2,<i2,u1"}
WEIGHTS = [7, 2, 1]

PEAK = """
import fastcobs, numpy, re, sys
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
before = peak()
result = sum(array.nbytes for array in fastcobs.read_records(sys.argv[1], {}, checksum="crc32").values())
print(f"Peak memory: {{(peak() - before) / 1e6:.0f}} MB for a result of {{result / 1e6:.0f}} MB")
"""


def write_log(path: Path, megabytes: float) -> None:
    """Its order repeats only after 100,000 packets, which is more than a CPU can learn."""
    generator = random.Random(1999)
    kinds = generator.choices(list(FORMATS), WEIGHTS, k=100_000)
    packets = [bytes([kind]) + generator.randbytes(struct.calcsize(FORMATS[kind])) for kind in kinds]
    wire = fastcobs.Codec(checksum="crc32").encode_batch(packets)
    with path.open("wb") as file:
        file.writelines([wire] * max(1, round(megabytes * 1e6 / len(wire))))


def usual_script(path: Path) -> dict[int, list[tuple[Any, ...]]]:
    rows: dict[int, list[tuple[Any, ...]]] = {kind: [] for kind in FORMATS}
    for frame in path.read_bytes().split(b"\0")[:-1]:
        packet = theirs.decode(frame)
        if zlib.crc32(packet[:-4]) == int.from_bytes(packet[-4:], "little"):
            rows[packet[0]].append(struct.unpack(FORMATS[packet[0]], packet[1:-4]))
    return rows


def main(megabytes: float = 30, seconds: float = 8) -> None:
    if not theirs._using_extension:
        sys.exit("the cobs package was installed without its C extension, so it is no fair peer")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "flight.cobs")
        write_log(path, 0)
        log = fastcobs.read_records(path, DTYPES, checksum="crc32")
        assert all(log[kind]["f0"].tolist() == [row[0] for row in rows] for kind, rows in usual_script(path).items())

        write_log(path, megabytes)
        entrants: Entrants = {
            "split, cobs, zlib.crc32 and struct.unpack": lambda: usual_script(path),
            "read_records": lambda: fastcobs.read_records(path, DTYPES, checksum="crc32"),
        }
        race("A log to records", entrants, path.stat().st_size, seconds)
        if sys.platform == "linux":
            write_log(path, 10 * megabytes)
            subprocess.run([sys.executable, "-c", PEAK.format(DTYPES), path], check=True)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
