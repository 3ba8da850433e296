"""fastcobs beside the `cobs` package. Entrants take turns, and each one's best round counts.

Usage: python python/benches/speed.py [MIB_OF_PACKETS [SECONDS]]
"""

import mmap
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable

import pyarrow as pa
from cobs import cobs as theirs

import fastcobs
from fastcobs import cobs as ours
from workload import small_packets

Entrants = dict[str, Callable[[], object]]


def race(title: str, entrants: Entrants, payload: int, seconds: float) -> None:
    """Prints each entrant's speed and its ratio to the first: until the result is there, and until it is freed."""
    until_made = dict.fromkeys(entrants, float("inf"))
    until_freed = until_made.copy()
    deadline = time.perf_counter() + seconds
    rounds = 0
    while rounds < 3 or time.perf_counter() < deadline:
        for name, entrant in entrants.items():
            started = time.perf_counter()
            result = entrant()
            made = time.perf_counter()
            del result
            freed = time.perf_counter()
            until_made[name] = min(until_made[name], made - started)
            until_freed[name] = min(until_freed[name], freed - started)
        rounds += 1
    print(f"{title}, best of {rounds}".ljust(54), "MB/s   ratio   with freeing")
    first = next(iter(entrants))
    for name in entrants:
        ratios = f"{until_made[first] / until_made[name]:7.2f} {until_freed[first] / until_freed[name]:7.2f}"
        print(f"  {name:<50} {payload / until_made[name] / 1e6:6.0f} {ratios}")


def calls(function: Callable[[bytes], bytes], arguments: list[bytes]) -> Callable[[], None]:
    def call_each() -> None:
        for argument in arguments:
            function(argument)

    return call_each


def main(mebibytes: float = 2, seconds: float = 8) -> None:
    if not theirs._using_extension:
        sys.exit("the cobs package was installed without its C extension, so it is no fair peer")
    packets = small_packets(int(mebibytes * 2**20))
    payload = sum(map(len, packets))
    frames = [theirs.encode(packet) for packet in packets]
    wire = b"\0".join(frames) + b"\0"
    codec = fastcobs.Codec()
    column = pa.array(packets)
    assert list(codec.decode_batch(wire)) == packets
    assert codec.encode_batch(packets) == codec.encode_batch(column) == wire

    encoders = {"cobs": theirs.encode, "fastcobs.cobs": ours.encode, "Codec": codec.encode}
    race("One encode call", {name: calls(call, packets) for name, call in encoders.items()}, payload, seconds / 6)
    decoders = {"cobs": theirs.decode, "fastcobs.cobs": ours.decode, "Codec": codec.decode}
    race("One decode call", {name: calls(call, frames) for name, call in decoders.items()}, payload, seconds / 6)

    with tempfile.NamedTemporaryFile() as file:
        file.write(wire)
        file.flush()
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        decoding: Entrants = {
            "[cobs.decode(f) for f in wire.split(b'\\0')]": lambda: [theirs.decode(f) for f in wire.split(b"\0")],
            "wire.split(b'\\0') alone, which decodes nothing": lambda: wire.split(b"\0"),
            "to bytes, one at a time": lambda: deque(codec.decode_batch(wire), maxlen=0),
            "to a list of bytes": lambda: list(codec.decode_batch(wire)),
            "to an Arrow table": lambda: pa.table(codec.decode_batch(wire)),
            "to an Arrow table, from an mmap": lambda: pa.table(codec.decode_batch(mapped)),
            "to Arrow tables, by read(path)": lambda: deque(map(pa.table, fastcobs.read(file.name)), maxlen=0),
        }
        race("Decoding a stream", decoding, payload, seconds / 2)
    encoding: Entrants = {
        "b'\\0'.join(map(cobs.encode, packets))": lambda: b"\0".join(map(theirs.encode, packets)),
        "from a list of bytes": lambda: codec.encode_batch(packets),
        "from an Arrow array": lambda: codec.encode_batch(column),
    }
    race("Encoding a stream", encoding, payload, seconds / 6)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
