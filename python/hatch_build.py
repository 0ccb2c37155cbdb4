"""Builds the page and the native command, and puts them in the wheel."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

WIDGET_ASSETS = ("widget*.js", "*.wasm.gz")


def tool(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise RuntimeError(
            f"building sketchproof needs Go and Node, and {name} is not on PATH: "
            "install them, or install a ready-made wheel"
        )
    return path


class BundleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return  # It uses what `make build` leaves in the checkout.

        checkout = Path(self.root).parent
        go = tool("go")
        if not os.environ.get("SKETCHPROOF_PAGE_BUILT"):
            npm = tool("npm")
            install = [npm, "ci", "--include=dev", "--no-audit", "--no-fund"]
            subprocess.run(install, cwd=checkout / "web", check=True)
            subprocess.run([npm, "run", "build"], cwd=checkout / "web", check=True)

        command = Path(self.scratch.name, "sketchproof.exe" if os.name == "nt" else "sketchproof")
        subprocess.run(
            [go, "build", "-ldflags=-s -w", "-trimpath", "-o", str(command), "./cmd/sketchproof"],
            cwd=checkout,
            env={**os.environ, "CGO_ENABLED": "0"},
            check=True,
        )

        bundled = [command, checkout / "LICENSE"]
        for pattern in WIDGET_ASSETS:
            assets = sorted((checkout / "web/static/assets").glob(pattern))
            if not assets:
                raise RuntimeError(f"the page's build left no {pattern}: run `make web`")
            bundled += assets
        for path in bundled:
            build_data["force_include"][str(path)] = f"sketchproof/_bundled/{path.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{next(platform_tags())}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
