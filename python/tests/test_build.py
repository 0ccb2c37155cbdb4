import runpy
from pathlib import Path

import pytest
from packaging.tags import parse_tag

platform_tag = runpy.run_path(str(Path(__file__).parents[1] / "hatch_build.py"))["platform_tag"]


@pytest.mark.parametrize(
    ("target", "platforms"),
    [
        ("linux/amd64", "manylinux1_x86_64 manylinux_2_5_x86_64 musllinux_1_1_x86_64"),
        ("linux/arm64", "manylinux2014_aarch64 manylinux_2_17_aarch64 musllinux_1_1_aarch64"),
        ("darwin/arm64", "macosx_12_0_arm64"),
    ],
)
def test_the_wheel_suits_the_oldest_systems(target, platforms):
    tags = parse_tag(f"py3-none-{platform_tag(*target.split('/'))}")
    assert sorted(tag.platform for tag in tags) == platforms.split()
