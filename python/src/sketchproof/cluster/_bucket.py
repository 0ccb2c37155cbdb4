"""Reads a bucket for a native process, which has no S3 client of its own."""

import asyncio
import functools
import os
from typing import Any

from ..errors import InputError
from ._link import Header, Message


class Bucket:
    def __init__(self, url: str) -> None:
        from pyarrow import fs

        self._url, self._fs = url, fs
        endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
        try:
            if endpoint and url.startswith("s3://") and "?" not in url:
                # from_uri would ask Amazon for the bucket's region.
                self._files, root = fs.S3FileSystem(endpoint_override=endpoint), url[len("s3://") :]
            else:
                self._files, root = fs.FileSystem.from_uri(url)
        except (OSError, ValueError) as error:
            raise self._unreachable(error) from None
        self._root = root.rstrip("/")
        self._opened = functools.lru_cache(maxsize=8)(self._open)

    def check(self) -> None:
        try:
            found = self._files.get_file_info(self._root).type
        except OSError as error:
            raise self._unreachable(error) from None
        if found != self._fs.FileType.Directory:
            raise InputError(
                f"there is no bucket or folder {self._name}: check its name, and AWS_ENDPOINT_URL"
            )

    @property
    def _name(self) -> str:
        """The URL without the keys that it may hold."""
        scheme, _, rest = self._url.partition("://")
        return f"{scheme}://{rest.partition('?')[0].rpartition('@')[2]}"

    def _unreachable(self, error: Exception) -> InputError:
        return InputError(
            f"cannot reach {self._name}: check its name, the credentials and AWS_ENDPOINT_URL "
            f"({str(error).replace(self._url, self._name)})"
        )

    async def answer(self, request: Header, _body: bytes) -> Message:
        try:
            return await asyncio.to_thread(self._answer, request)
        except FileNotFoundError:
            return {"kind": "missing"}, b""
        except (OSError, ValueError) as error:
            return {"error": str(error)}, b""

    def _answer(self, request: Header) -> Message:
        path = self._root if request["path"] == "." else f"{self._root}/{request['path']}"
        if request["op"] == "read":
            return {}, self._opened(path).read_at(request["length"], request["offset"])
        if request["op"] == "list":
            found = self._files.get_file_info(self._fs.FileSelector(path))
        else:
            self._opened.cache_clear()  # A stat precedes each reading of a file.
            found = [self._files.get_file_info(path)]
            if found[0].type == self._fs.FileType.NotFound:
                raise FileNotFoundError
        return {"entries": [self._entry(info) for info in found]}, b""

    def _open(self, path: str) -> Any:
        return self._files.open_input_file(path)

    def _entry(self, info: Any) -> Header:
        return {
            "name": info.base_name,
            "bytes": info.size or 0,
            "modified": info.mtime_ns or 0,
            "folder": info.type == self._fs.FileType.Directory,
        }


def is_bucket(data: str) -> bool:
    return "://" in data
