"""Builds the page and the native command, and puts them in the wheel.

The sdist carries the built page and the Go source, so a wheel is made from it with Go alone.
"""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

WIDGET_ASSETS = ("widget*.js", "verifier.wasm.br", "verifier-parquet.wasm.gz", "borders.json.gz")
COMMAND_SOURCES = (
    *("LICENSE", "go.mod", "go.sum", "web/embed.go", "web/static"),
    *("cmd", "internal", "server", "shared", "verifier"),
)
# The folder of the sdist that holds those.
SDIST_CHECKOUT = "checkout"


def tool(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise RuntimeError(
            f"building sketchproof needs {name}, which is not on PATH: "
            "install it, or install a ready-made wheel"
        )
    return path


def platform_tag(system: str, architecture: str) -> str:
    """The oldest systems on which a static Go program runs, given GOOS and GOARCH."""
    machine = {"amd64": "x86_64", "386": "i686", "arm": "armv7l"}.get(architecture, architecture)
    if system == "linux":
        machine = {"arm64": "aarch64", "loong64": "loongarch64"}.get(machine, machine)
        oldest = ("1", "_2_5") if machine in ("x86_64", "i686") else ("2014", "_2_17")
        libraries = [*(f"manylinux{glibc}" for glibc in oldest), "musllinux_1_1"]
        return ".".join(f"{library}_{machine}" for library in libraries)
    if system == "darwin":
        return f"macosx_12_0_{machine}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


def build_page(checkout: Path) -> None:
    npm = tool("npm")
    install = [npm, "ci", "--include=dev", "--no-audit", "--no-fund"]
    subprocess.run(install, cwd=checkout / "web", check=True)
    subprocess.run([npm, "run", "build"], cwd=checkout / "web", check=True)


def widget_assets(checkout: Path) -> Iterator[Path]:
    for pattern in WIDGET_ASSETS:
        assets = sorted((checkout / "web/static/assets").glob(pattern))
        if not assets:
            raise RuntimeError(f"the page's build left no {pattern}: run `make web`")
        yield from assets


def command_sources(checkout: Path) -> Iterator[Path]:
    """What `go build` needs, the built page included, relative to the checkout."""
    for name in COMMAND_SOURCES:
        for path in (checkout / name, *(checkout / name).rglob("*")):
            source = path.relative_to(checkout)
            if path.is_file() and "testdata" not in source.parts and not path.match("*_test.go"):
                yield source


class BundleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return  # It uses what `make build` leaves in the checkout.

        checkout = Path(self.root, SDIST_CHECKOUT)
        if not checkout.is_dir():
            checkout = Path(self.root).parent
            if not os.environ.get("SKETCHPROOF_PAGE_BUILT"):
                build_page(checkout)
        assets = list(widget_assets(checkout))
        included = build_data["force_include"]
        if self.target_name == "sdist":
            for source in command_sources(checkout):
                included[str(checkout / source)] = f"{SDIST_CHECKOUT}/{source.as_posix()}"
            return

        def go(*arguments: str) -> str:
            static = {**os.environ, "CGO_ENABLED": "0"}
            words = [tool("go"), *arguments]
            return subprocess.check_output(words, cwd=checkout, env=static, text=True)

        command = Path(self.scratch.name, "sketchproof.exe" if os.name == "nt" else "sketchproof")
        go("build", "-ldflags=-s -w", "-trimpath", "-o", str(command), "./cmd/sketchproof")
        for path in (command, checkout / "LICENSE", *assets):
            included[str(path)] = f"sketchproof/_bundled/{path.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{platform_tag(*go('env', 'GOOS', 'GOARCH').split())}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
