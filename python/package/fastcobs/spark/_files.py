"""From a path, a URI or a glob to the files that it names."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from urllib.parse import parse_qsl, quote, unquote

from pyarrow.fs import FileInfo, FileSelector, FileSystem, FileType, LocalFileSystem

# A `?` starts the query only if `name=` follows, and is else a wildcard.
_URI = re.compile(r"(?P<scheme>[a-zA-Z][a-zA-Z0-9+.-]+):(?://(?P<host>[^/?]*)|(?=/))(?P<path>.*?)(?P<query>\?\w+=.*)?")
_WILDCARD = re.compile(r"[*?[]")
_PUBLIC_PARAMETERS = {"endpoint_override", "region", "scheme"}


@dataclass(frozen=True)
class Location:
    """A path in a file system."""

    system: FileSystem
    path: str
    origin: str = ""
    """For a URI, its scheme and host, without a password."""
    root: str = ""
    """What the file system puts before a URI's path, such as the bucket."""

    @classmethod
    def parse(cls, text: str) -> "Location":
        uri = _URI.fullmatch(text)
        if uri is None:
            return cls(LocalFileSystem(), os.path.abspath(text).replace(os.sep, "/"))
        scheme, host, query = uri["scheme"], uri["host"] or "", uri["query"] or ""
        uri_path = unquote(uri["path"])
        system, path = FileSystem.from_uri(f"{scheme}://{host}{quote(uri_path)}{query}")
        path = path.rstrip("/") or path
        origin = f"{scheme}://{re.sub('^.*:.*@', '', host)}"
        return cls(system, path, origin, root=path.removesuffix(uri_path.rstrip("/")))

    def name_of(self, path: str) -> str:
        """How a path in the same file system is shown to users."""
        return self.origin + path.removeprefix(self.root)

    def files(self) -> list[FileInfo]:
        """The file itself, or else the files in the folder, or else those that the glob matches."""
        info = self.system.get_file_info(self.path)
        matches = [info] if info.type != FileType.NotFound else self._matches()
        if not matches:
            raise FileNotFoundError(f"no file or folder matches {self.name_of(self.path)}")
        return [file for match in matches for file in self._files_in(match)]

    def files_in_folder(self) -> list[FileInfo]:
        """The files in the folder, whose name is never taken as a glob."""
        return list(self._files_in(self.system.get_file_info(self.path)))

    def _matches(self) -> list[FileInfo]:
        parts = self.path.split("/")
        first_pattern = next((index for index, part in enumerate(parts) if _WILDCARD.search(part)), None)
        if first_pattern is None:
            return []
        matches = [self.system.get_file_info("/".join(parts[:first_pattern]) or "/")]
        for pattern in parts[first_pattern:]:
            if pattern == "**":
                matches = [folder for match in matches for folder in self._folders_in(match)]
            else:
                entries = [entry for match in matches for entry in self._entries(match, _is_hidden(pattern))]
                matches = [entry for entry in entries if fnmatchcase(entry.base_name, pattern)]
        return matches

    def _entries(self, folder: FileInfo, with_hidden: bool = False) -> list[FileInfo]:
        if folder.type != FileType.Directory:
            return []
        entries = self.system.get_file_info(FileSelector(folder.path))
        shown = [entry for entry in entries if with_hidden or not _is_hidden(entry.base_name)]
        return sorted(shown, key=lambda entry: entry.path)

    def _folders_in(self, info: FileInfo) -> Iterator[FileInfo]:
        if info.type == FileType.Directory:
            yield info
        for entry in self._entries(info):
            yield from self._folders_in(entry)

    def _files_in(self, info: FileInfo) -> Iterator[FileInfo]:
        if info.type == FileType.File:
            yield info
        for entry in self._entries(info):
            yield from self._files_in(entry)


def is_relative(text: str) -> bool:
    return _URI.fullmatch(text) is None and not os.path.isabs(text)


def may_hold_secret(text: str) -> bool:
    """Whether it is a URI with a password, or with a query that may hold a token."""
    uri = _URI.fullmatch(text)
    if uri is None:
        return False
    parameters = {name for name, _ in parse_qsl((uri["query"] or "").removeprefix("?"))}
    return re.match(".*:.*@", uri["host"] or "") is not None or not parameters <= _PUBLIC_PARAMETERS


def _is_hidden(name: str) -> bool:
    """As everywhere in Spark. That covers `_SUCCESS`, and output that is not committed."""
    return name.startswith(("_", "."))
