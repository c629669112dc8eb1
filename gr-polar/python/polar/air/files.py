# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening the files that a command names, where - is standard input or output."""

import os
from collections.abc import Iterable
from io import BufferedReader, FileIO


def open_input(path: str) -> BufferedReader:
    return open(os.dup(0) if path == "-" else path, "rb")


def open_output(path: str) -> FileIO:
    """Standard output is not opened anew, which would cut a file that it appends to."""
    return FileIO(os.dup(1) if is_stdout(path) else path, "w")


def write(file: FileIO, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


def is_stdout(path: str) -> bool:
    return path != os.devnull and (path == "-" or _same(path, 1))


def holds_bytes(path: str) -> bool:
    """Whether writing there would replace something."""
    return not is_stdout(path) and os.path.isfile(path) and os.path.getsize(path) > 0


def check_distinct(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    """Compares files, not names."""
    seen: list[str | int] = [0 if name == "-" else name for name in inputs if name]
    for name in filter(None, outputs):
        output = 1 if name == "-" else name
        if os.path.isfile(output) and any(_same(output, other) for other in seen):
            raise ValueError(f"{name} is also an input or another output; choose another name")
        seen.append(output)


def taken(path: str) -> FileExistsError:
    return FileExistsError(f"{path} holds something else; choose another name, or say --overwrite")


def naming(path: str, error: OSError) -> OSError:
    """The error of a read or a write, which does not know the file's name."""
    return OSError(error.errno, error.strerror, path) if error.errno else error


def _same(first: str | int, second: str | int) -> bool:
    try:
        return os.path.samestat(os.stat(first), os.stat(second))
    except OSError:
        return False
