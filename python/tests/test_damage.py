"""`Batch.errors` is a list to its users, however much damage there is."""

import copy
import dataclasses
import pickle

import pandas
import pytest

from fastcobs import Codec, Damage
from support import run_python


def changed(errors):
    errors.sort(key=lambda error: -error.offset)
    errors.append(errors.pop(0))
    errors += errors[:2]
    del errors[1]
    return len(errors), errors[0], list(errors)


USES = {
    "type": lambda errors: isinstance(errors, list),
    "index": lambda errors: (len(errors), errors[0], errors[-1], errors[5:1:-2], type(errors[:1])),
    "search": lambda errors: (errors[3] in errors, None in errors, errors.index(errors[3]), errors.count(errors[3])),
    "compare": lambda errors: (
        errors == [],
        errors != [],
        errors == list(errors),
        list(errors).__eq__([]),
        errors == 1,
    ),
    "add": lambda errors: [(type(sum_), sum_) for sum_ in (errors + errors, errors[:1] + errors, errors * 2)],
    "copy": lambda errors: [(type(new), new) for new in (errors.copy(), copy.copy(errors), copy.deepcopy(errors))],
    "pickle": lambda errors: pickle.loads(pickle.dumps(errors)),
    "walk": lambda errors: ([*errors], list(reversed(errors)), repr(errors)),
    "table": lambda errors: (pandas.DataFrame(errors).to_dict(), dataclasses.asdict(errors[0])),
    "change": changed,
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
@pytest.mark.parametrize("count", [10, 1001])
def test_errors_behave_as_a_list(use, count):
    batch = Codec().decode_batch(b"\5\0" * count)
    plain = [Damage(2 * index, "cut-block", batch.errors[0].reason) for index in range(count)]
    assert batch.damaged == count
    assert use(batch.errors) == use(plain)
    assert batch.errors == plain
    with pytest.raises(IndexError):
        batch.errors[count + 5]


def test_much_damage_takes_little_memory():
    code = """
import fastcobs, resource
resource.setrlimit(resource.RLIMIT_DATA, (80 << 20, 80 << 20))
batch = fastcobs.Codec().decode_batch(b"\\5\\0" * 1_000_000)
print(batch.damaged, len(batch.errors), batch.errors[-1].offset, next(iter(batch.errors)).kind, batch.errors == [])
"""
    assert run_python(code) == "1000000 1000000 1999998 cut-block False"
