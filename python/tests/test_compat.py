"""`fastcobs.cobs` and `fastcobs.cobsr` against the `cobs` package."""

import importlib
import itertools
import pickle
import unittest

import numpy
import pytest

import fastcobs
from support import random_packets

pytestmark = pytest.mark.parametrize("name", ["cobs", "cobsr"])


def modules(name):
    return getattr(fastcobs, name), importlib.import_module(f"cobs.{name}")


def outcome(function, argument):
    try:
        return function(argument)
    except Exception as error:
        return type(error).__name__, str(error)


def test_the_packages_own_tests_pass(name, monkeypatch):
    ours, _ = modules(name)
    their_tests = importlib.import_module(f"cobs.{name}.test")
    # They reach the module under test through this global alone.
    monkeypatch.setattr(their_tests, name, ours)
    result = unittest.TestResult()
    unittest.defaultTestLoader.loadTestsFromModule(their_tests).run(result)
    assert (result.testsRun, result.errors, result.failures, result.skipped) == (15, [], [], [])


def test_results_and_messages_are_the_same(name):
    ours, theirs = modules(name)
    assert theirs._using_extension
    short = [bytes(frame) for size in range(6) for frame in itertools.product([0, 1, 2, 3, 255], repeat=size)]
    packets = [*random_packets(3000), b"\1" * 100_000]
    for data in short + packets + [theirs.encode(packet) for packet in packets]:
        assert ours.encode(data) == theirs.encode(data)
        assert outcome(ours.decode, data) == outcome(theirs.decode, data)
    for size in range(1100):
        assert ours.max_encoded_length(size) == theirs.max_encoded_length(size)
        assert ours.encoding_overhead(size) == theirs.encoding_overhead(size)


def test_no_size_limit_applies(name):
    ours, _ = modules(name)
    packet = bytes(65 << 20)
    assert ours.decode(ours.encode(packet)) == packet


def test_only_buffers_of_single_bytes_are_taken(name):
    ours, theirs = modules(name)
    square = numpy.ones((2, 2), "u1")
    assert (ours.encode(square), ours.decode(square)) == (theirs.encode(square), theirs.decode(square))
    with pytest.raises(BufferError, match="buffer of bytes"):
        ours.encode(numpy.ones(2, "u2"))
    with pytest.raises(TypeError):
        ours.decode(None)


def test_functions_and_exceptions_cross_processes(name):
    ours, _ = modules(name)
    assert pickle.loads(pickle.dumps(ours.decode)) is ours.decode
    assert type(pickle.loads(pickle.dumps(ours.DecodeError("text")))) is ours.DecodeError
    assert ours.DecodeError.__bases__ == (Exception,)
