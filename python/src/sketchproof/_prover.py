"""A prover on loopback that lasts as long as its owner."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import subprocess
import weakref
from collections.abc import Sequence
from pathlib import Path

from . import _command
from ._data import Workspace
from .errors import InputError, SketchproofError

_STOP_SECONDS = 5


class LocalProver:
    """Serves files under their base names, at `url`, to whoever has `token`.

    It stops on close, on collection, and when this process ends for any reason.
    """

    def __init__(self, files: Sequence[Path], flags: Sequence[str] = ()) -> None:
        self.token = secrets.token_urlsafe(32)
        workspace = Workspace()
        data, log = workspace.path / "data", workspace.path / "log"
        data.mkdir()
        for file in dict.fromkeys(files):
            _share(file, data / file.name)

        arguments = [f"--data={data}", "--listen=127.0.0.1:0", "--read-only", *flags]
        with log.open("wb") as errors:
            process = subprocess.Popen(
                [_command.executable(), "serve", "--exit-with-stdin", *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=_command.environment(self.token),
                start_new_session=True,  # Interrupting a cell must not end it.
            )
        self._stop = weakref.finalize(self, _stop, process, workspace)

        assert process.stdout is not None
        announced = re.search(r"http://\S+", process.stdout.readline().decode(errors="replace"))
        if announced is None:
            message = log.read_text(errors="replace").strip()
            self.close()
            raise SketchproofError(f"the local prover did not start: {message}")
        self.url = announced.group()

    def close(self) -> None:
        self._stop()

    def __enter__(self) -> LocalProver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _share(file: Path, name: Path) -> None:
    """The prover follows no symbolic link out of its folder, so link hard, or copy."""
    if not file.is_file():
        raise InputError(f"there is no file {file}")
    if name.exists():
        raise InputError(f"two files are named {name.name}: rename one")
    try:
        os.link(file.resolve(), name)
    except OSError:
        shutil.copyfile(file, name)


def _stop(process: subprocess.Popen[bytes], workspace: Workspace) -> None:
    try:
        process.communicate(timeout=_STOP_SECONDS)  # This closes its standard input.
    except subprocess.TimeoutExpired:
        process.kill()
        process.communicate()
    workspace.close()
