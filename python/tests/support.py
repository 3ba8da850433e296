"""Streams whose packets and damage are known without asking fastcobs."""

import random
import subprocess
import sys
import zlib
from pathlib import Path

from cobs import cobs as peer

ROOT = Path(__file__).parents[2]

SCHEMES = ["cobs", "cobs-r", "zpe", "rcobs", "rzcobs", "ppp", "slip"]


def random_packets(count, seed=1, shortest=0):
    """Lengths around every size at which a copy or a block changes, with no, some and only zeros."""
    generator = random.Random(seed)
    tables = [bytes(0 if byte < zeros else byte or 1 for byte in range(256)) for zeros in (0, 32, 32, 128, 256)]
    lengths = [*range(shortest, 300), 507, 508, 509, 511, 512, 513, 1500]
    return [generator.randbytes(generator.choice(lengths)).translate(generator.choice(tables)) for _ in range(count)]


def plain_stream(packets):
    return b"".join(peer.encode(packet) + b"\0" for packet in packets)


def damaged_stream(count, seed=1):
    """A stream with CRC-32 and its rows `(offset, data, damage)`. It has idle fill, and is cut off at its end."""
    generator = random.Random(seed)
    wire, rows = bytearray(), []
    for packet in random_packets(count, seed):
        checksum = zlib.crc32(packet)
        fate = generator.randrange(12)
        if fate == 0:
            rows.append((len(wire), None, "cut-block"))
            wire += b"\x09cut\0"
        elif fate == 1:
            wire += b"\0\0\0"
        is_hit = fate == 2
        rows.append((len(wire), None, "bad-checksum") if is_hit else (len(wire), packet, None))
        wire += peer.encode(packet + (checksum ^ is_hit).to_bytes(4, "little")) + b"\0"
    rows.append((len(wire), None, "unfinished"))
    return bytes(wire + b"\x05end"), rows


def rows_of(batches):
    rows = []
    for batch in batches:
        rows += [(offset, packet, None) for offset, packet in zip(batch.offsets, batch, strict=True)]
        rows += [(error.offset, None, error.kind) for error in batch.errors]
    return sorted(rows, key=lambda row: row[0])


def run_python(code, *arguments):
    """What `code` prints in a process of its own."""
    done = subprocess.run([sys.executable, "-c", code, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def documented_examples(page, language="python"):
    """The blocks of code on a page of the manual."""
    blocks = (ROOT / "docs" / page).read_text().split(f"```{language}\n")[1:]
    return [block.partition("```")[0] for block in blocks]
