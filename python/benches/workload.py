"""The packets that the benchmarks use: 24 to 200 bytes, of which 12.5% are zeros."""

import random

_ZERO_FOR_AN_EIGHTH = bytes(0 if byte < 32 else byte for byte in range(256))


def small_packets(total_bytes: int) -> list[bytes]:
    generator = random.Random(1999)
    packets = []
    while total_bytes > 0:
        packets.append(generator.randbytes(generator.randint(24, 200)).translate(_ZERO_FOR_AN_EIGHTH))
        total_bytes -= len(packets[-1])
    return packets
