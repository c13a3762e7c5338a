"""The container of a saved file: a ZIP of a JSON manifest and the bytes of its arrays."""

import hashlib
import json
import math
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from ..checks import Array
from .atomic import replacing

FORMAT = "luxpy_unc"
VERSION = 1
_MANIFEST, _ARRAYS = "manifest.json", "arrays.bin"
_KINDS = "biufU"
# Parsed JSON takes about this many times the room of its text.
_JSON_GROWTH = 20


class ArrayStore:
    """Lays arrays end to end, little-endian and in C order; equal ones are stored once."""

    def __init__(self) -> None:
        self.chunks: list[Array] = []
        self._offsets: dict[bytes, int] = {}
        self._size = 0

    def add(self, array: Array) -> dict[str, Any]:
        """Return the manifest's description of the array."""
        if array.dtype.kind not in _KINDS or np.ma.isMaskedArray(array):
            raise TypeError(f"a {type(array).__name__} of {array.dtype} cannot be saved")
        dtype = array.dtype.newbyteorder("<")
        raw = np.ascontiguousarray(array, dtype).reshape(-1).view(np.uint8)
        digest = hashlib.sha256(raw.data).digest()
        if digest not in self._offsets:
            self._offsets[digest] = self._size
            self._size += raw.size
            self.chunks.append(raw)
        return {"dtype": dtype.str, "shape": list(array.shape), "offset": self._offsets[digest]}


def array_from(description: dict[str, Any], blob: bytes) -> Array:
    """The inverse of `ArrayStore.add`."""
    dtype, shape = np.dtype(description["dtype"]), description["shape"]
    if dtype.kind not in _KINDS or min(shape, default=0) < 0:
        raise ValueError(f"an array of {dtype} and shape {shape}")
    flat = np.frombuffer(blob, dtype, math.prod(shape), description["offset"])
    return flat.reshape(shape).astype(dtype.newbyteorder("="))


def write(path: str | os.PathLike[str], manifest: dict[str, Any], arrays: ArrayStore) -> None:
    text = json.dumps({"format": FORMAT, "version": VERSION, **manifest}, allow_nan=False)
    with (
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        archive.writestr(_MANIFEST, text)
        with archive.open(_ARRAYS, "w", force_zip64=True) as member:
            for chunk in arrays.chunks:
                member.write(chunk.data)


def read(path: str | os.PathLike[str]) -> tuple[dict[str, Any], bytes]:
    """Return the manifest and the arrays' bytes, with their checksums verified."""
    with Path(path).expanduser().open("rb") as file:
        start = file.read(2)
        if start not in (b"PK", b"P", b""):
            raise _foreign(path)
        try:
            with zipfile.ZipFile(file) as archive:
                if _MANIFEST not in archive.namelist():
                    raise _foreign(path)
                manifest = json.loads(_member(archive, _MANIFEST, _JSON_GROWTH, path))
                _check_version(manifest, path)
                return manifest, _member(archive, _ARRAYS, 2, path)
        except (
            *(zipfile.BadZipFile, zlib.error, json.JSONDecodeError, UnicodeDecodeError),
            *(EOFError, KeyError, OSError, RuntimeError),
        ) as error:
            raise damaged(path, error) from error


def _member(archive: zipfile.ZipFile, name: str, growth: int, path: object) -> bytes:
    size = archive.getinfo(name).file_size
    if growth * size > psutil.virtual_memory().available:
        raise MemoryError(f"{path} unpacks to {size / 1e9:,.1f} GB, which does not fit in memory")
    with archive.open(name) as member:
        return member.read(size + 1)


def _check_version(manifest: Any, path: object) -> None:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise _foreign(path)
    version = manifest["version"]
    if not isinstance(version, int) or version < 1:
        raise damaged(path, f"format version {version!r}")
    if version > VERSION:
        raise ValueError(
            f"{path} has format version {version}, from a newer luxpy_unc; this one reads up to "
            f"version {VERSION}. Upgrade luxpy_unc."
        )


def _foreign(path: object) -> ValueError:
    return ValueError(f"{path} was not written by lu.save; lu.read_spectrum reads spectral files")


def damaged(path: object, cause: object) -> ValueError:
    return ValueError(f"{path} is truncated or damaged ({cause})")
