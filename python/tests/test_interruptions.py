"""Calls that cannot finish: for lack of memory, for Ctrl-C, or because of another thread."""

import threading
import time

import pytest

from fastcobs import Codec
from support import run_python

LIMITED = """
import fastcobs, re, resource
def allow(more):
    used = int(re.search(r"VmData:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
    resource.setrlimit(resource.RLIMIT_DATA, (used + more, -1))
def allow_all():
    resource.setrlimit(resource.RLIMIT_DATA, (-1, -1))
"""


@pytest.mark.parametrize(
    ("scheme", "wire"),
    [
        ("cobs", r"b'\xff' * (255 << 15) + b'\0'"),
        ("cobs", r"b'\5\0' * (1 << 18)"),
        ("rzcobs", r"b'\x7f' * (1 << 20) + b'\0'"),
        ("slip", r"b'a' * (8 << 20) + b'\xc0'"),
    ],
)
def test_no_limit_on_memory_ends_the_process(scheme, wire):
    code = f"""{LIMITED}
codec, wire, outcomes = fastcobs.Codec({scheme!r}), {wire}, set()
for mebibytes in 0, 0.25, 1, 2, 4, 6, 8, 10, 12, 16, 20, 24, 32, 100:
    for call in codec.decode_batch, codec.receiver().feed:
        allow(int(mebibytes * 2**20))
        try:
            outcome = call(wire).consumed == len(wire)
        except MemoryError:
            outcome = "refused"
        allow_all()
        outcomes.add(str(outcome))
print(*sorted(outcomes))
"""
    assert run_python(code) == "True refused"


def test_small_batches_that_fill_the_memory_end_with_a_memory_error():
    code = f"""{LIMITED}
codec, kept = fastcobs.Codec(), []
allow(4 << 20)
try:
    while True:
        kept.append(codec.decode_batch(b"\\2a\\0\\5\\0" * 20))
except MemoryError:
    allow_all()
    print(len(kept) > 100)
"""
    assert run_python(code) == "True"


def test_a_receiver_goes_on_after_a_piece_that_failed():
    code = f"""{LIMITED}
receiver, piece = fastcobs.Codec().receiver(), b"\\1" * (16 << 20)
allow(12 << 20)
try:
    receiver.feed(piece)
except MemoryError:
    allow_all()
    batch = receiver.feed(b"\\2a\\0\\2b\\0")
    print(list(batch), batch.offsets[0] - len(piece))
"""
    assert run_python(code) == "[b'b'] 3"


@pytest.mark.parametrize("call", ["codec.decode_batch", "codec.receiver().feed"])
def test_ctrl_c_ends_a_long_call(call):
    """Reading a terabyte of idle fill would take minutes, and the second alarm ends the process."""
    code = f"""
import fastcobs, mmap, signal
def interrupt(*_):
    raise KeyboardInterrupt
codec = fastcobs.Codec()
endless = mmap.mmap(-1, 1 << 40, mmap.MAP_PRIVATE, mmap.PROT_READ)
signal.signal(signal.SIGVTALRM, interrupt)
signal.setitimer(signal.ITIMER_PROF, 10)
try:
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    {call}(endless)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert run_python(code) == "interrupted"


def test_a_receiver_that_two_threads_share_says_what_to_do():
    receiver, piece = Codec().receiver(), bytes(1 << 20)
    refusals, deadline = [], time.monotonic() + 60

    def feed():
        while not refusals and time.monotonic() < deadline:
            try:
                receiver.feed(piece)
            except RuntimeError as error:
                refusals.append(str(error))

    threads = [threading.Thread(target=feed) for _ in range(2)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert "another thread is using this receiver" in refusals[0]
