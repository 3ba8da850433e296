"""Recordings, written from the format's description in `docs/recording.md`."""

import struct


def _padded(data):
    return data + bytes(-len(data) % 4)


def _block(kind, fields, options):
    body = (
        fields + b"".join(struct.pack("<HH", code, len(value)) + _padded(value) for code, value in options) + bytes(4)
    )
    return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)


class Tape:
    """Its times are whole seconds."""

    def __init__(self, senders, version=1):
        """`senders` has the medium of each name."""
        self.names = list(senders)
        self.numbers = dict.fromkeys(senders, 0)
        comment = b"fastcobs recording, version %d" % version
        self.blocks = [_block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1), [(1, comment)])]
        for name, medium in senders.items():
            self.blocks.append(_block(1, struct.pack("<II", 147, 65536), [(2, name.encode()), (3, medium.encode())]))

    def read(self, sender, time, data, mark=None):
        ticks = divmod(time * 1_000_000, 1 << 32)
        fields = struct.pack("<5I", self.names.index(sender), *ticks, len(data), len(data)) + _padded(data)
        options = [(2, struct.pack("<I", 1)), (5, struct.pack("<Q", self.numbers[sender]))]
        self.blocks.append(_block(6, fields, [*options, (1, mark)] if mark else options))
        self.numbers[sender] = 0 if mark else self.numbers[sender] + 1
        return self

    def end(self, sender, time, how):
        return self.read(sender, time, b"", b"end " + how.encode())

    def __bytes__(self):
        return b"".join(self.blocks)
