"""Spark's options, which all arrive as text."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from .._native import Codec


def _number(text: str) -> int:
    match = re.fullmatch(r"0x([0-9a-f]+)|([0-9]+) ?(?:([kmg])(?:i?b)?)?", text.strip().lower())
    if match is None:
        raise ValueError("a number such as 1500, 0x7E or 128M")
    hexadecimal, decimal, unit = match.groups()
    if hexadecimal:
        return int(hexadecimal, 16)
    return int(decimal) << {None: 0, "k": 10, "m": 20, "g": 30}[unit]


def _size(text: str) -> int:
    size = _number(text)
    if size == 0:
        raise ValueError("at least 1")
    return size


def _flag(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise ValueError("true or false")
    return text.lower() == "true"


def _texts(text: str) -> list[str]:
    return [str(item) for item in json.loads(text)]


_FOR_CODEC: dict[str, Callable[[str], Any]] = {
    "scheme": str,
    "delimiter": _number,
    "checksum": str,
    "checksum_skip": _number,
    "checksum_at": _number,
    "checksum_zeroed": _flag,
    "max_frame": _number,
    "leading_delimiter": _flag,
    "short_frames": _flag,
    "accm": _number,
}
_PARSERS: dict[str, Callable[[str], Any]] = {
    **_FOR_CODEC,
    "split_size": _size,
    "keep_tail": _flag,
    "raw": _flag,
    "column": str,
    "part_size": _size,
    "path": str,
    "paths": _texts,
}


def _comparable(name: str) -> str:
    """Spark ignores case, and its users write `splitSize`."""
    return re.sub("[-_]", "", name.lower())


class Options:
    """The options of one read or write. One that is unknown is refused, since a misspelt checksum would go unseen."""

    def __init__(self, texts: Mapping[str, str]) -> None:
        names = {_comparable(name): name for name in _PARSERS}
        values: dict[str, Any] = {}
        for given, text in texts.items():
            name = names.get(_comparable(given))
            if name is None:
                raise ValueError(f"the format cobs has no option {given!r}; choose from {', '.join(_PARSERS)}")
            if text is None:
                continue
            try:
                values[name] = _PARSERS[name](text)
            except ValueError as error:
                raise ValueError(f"the option {name} must be {error}, not {text!r}") from None

        self.codec = Codec(**{name: value for name, value in values.items() if name in _FOR_CODEC})
        self.split_size: int = values.get("split_size", 128 << 20)
        self.keep_tail: bool = values.get("keep_tail", False)
        self.raw: bool = values.get("raw", False)
        self.part_size: int = values.get("part_size", 1 << 30)
        self.column: str | None = values.get("column")
        self.paths: list[str] = values.get("paths", [])
        if "path" in values:
            self.paths.append(values["path"])
        if not self.paths or not all(self.paths):
            raise ValueError(
                "the format cobs needs a path: pass one to load() or save(). A table can only be read, and only if it "
                "was created without a list of columns; CREATE TEMPORARY VIEW takes one"
            )
