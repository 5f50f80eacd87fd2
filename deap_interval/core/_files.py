"""Writing files atomically, and the versioned, pickle-free archive that runs are saved in."""

import contextlib
import csv
import io
import json
import os
import re
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from deap_interval.core._checks import MAX_ARCHIVE_BYTES, InputError
from deap_interval.core._jit import Array

PathLike = str | os.PathLike[str]
FORMAT_VERSION = 1
PARTIAL_SUFFIX = ".partial"


class DamagedFile(InputError):
    """A file that is cut short or is not what its name says."""


@contextlib.contextmanager
def atomic(path: PathLike) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is completely written."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        with open(partial, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def write_bytes(path: PathLike, content: bytes) -> None:
    with atomic(path) as file:
        file.write(content)


def plain(value: Any) -> Any:
    """A value that JSON can hold and that is the same in every process."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int | float):
        return value
    if hasattr(value, "__qualname__") or " at 0x" in repr(value):
        return getattr(value, "__qualname__", type(value).__qualname__)
    return repr(value)


def write_json(path: PathLike, kind: str, content: dict[str, Any]) -> None:
    write_bytes(path, json.dumps(stamped(kind, content), indent=1).encode())


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # Spreadsheets run text that starts with one of these as a formula.
        return "'" + value if value.lstrip(" ").startswith(tuple("=+-@\t\r")) else value
    return "" if value is None or value != value else value


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write UTF-8, with the byte-order mark that Excel needs if any text is not ASCII."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    write_bytes(path, content.encode("utf-8" if content.isascii() else "utf-8-sig"))


def file_stem(name: str) -> str:
    """A safe file name for any text. Names that had to change get a checksum, to stay apart."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name)[:60].strip("_-")
    return safe if safe == name and safe else f"{safe}_{zlib.crc32(name.encode()):08x}"


def stamped(kind: str, content: dict[str, Any]) -> dict[str, Any]:
    return {"format": f"deap-interval {kind}", "format_version": FORMAT_VERSION, **content}


def check_stamp(path: PathLike, kind: str, content: Any) -> dict[str, Any]:
    if not isinstance(content, dict) or content.get("format") != f"deap-interval {kind}":
        found = content.get("format") if isinstance(content, dict) else None
        raise DamagedFile(f"{path} is {f'a {found}, ' if found else ''}not a deap-interval {kind}.")
    if content.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {content.get('format_version')}, and this release reads "
            f"version {FORMAT_VERSION}. Upgrade deap-interval."
        )
    return content


def pack_archive(kind: str, header: dict[str, Any], arrays: dict[str, Any]) -> bytes:
    """An .npz file with a JSON header."""
    buffer = io.BytesIO()
    encoded = np.frombuffer(json.dumps(stamped(kind, header)).encode(), dtype=np.uint8)
    np.savez(buffer, header=encoded, **arrays)
    return buffer.getvalue()


def read_archive(
    path: PathLike, kind: str, names: Iterable[str] | None = None
) -> tuple[dict[str, Any], dict[str, Array]]:
    """The header and the named arrays (by default all), after checking every checksum."""
    with open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_ARCHIVE_BYTES:
                    raise InputError(
                        f"{path} unpacks to over {MAX_ARCHIVE_BYTES >> 30} GB, the limit."
                    )
                members = {
                    name.removesuffix(".npy"): archive.read(name) for name in archive.namelist()
                }

            def array(name: str) -> Array:
                return np.lib.format.read_array(io.BytesIO(members.pop(name)), allow_pickle=False)

            header = check_stamp(path, kind, json.loads(array("header").tobytes()))
            return header, {name: array(name) for name in list(members if names is None else names)}
        except InputError:
            raise
        except Exception as error:  # zipfile and NumPy raise a dozen kinds on damaged input
            raise DamagedFile(
                f"{path} is damaged, or is not a deap-interval {kind}: {error}"
            ) from None
