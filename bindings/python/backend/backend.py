"""Builds the command, and then lets maturin build the module and pack both.

maturin builds either a module or a binary. The two builds here use the same profile, features and target directory, so
the library is compiled only once.
"""

import json
import os
import subprocess
from collections.abc import Mapping
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]


def build_command() -> None:
    """Builds the command, and leaves its path where `build.rs` looks for it."""
    # Naming the module's package too gives the dependencies the same features as in maturin's build.
    packages = [
        "--package=inclusion",
        "--package=inclusion-python",
        "--features=inclusion-python/command",
    ]
    command = [
        "cargo",
        "build",
        "--profile=wheel",
        "--bins",
        "--message-format=json-render-diagnostics",
        *packages,
    ]
    messages = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    [executable] = filter(None, (json.loads(message).get("executable") for message in messages))
    os.environ["INCLUSION_COMMAND"] = executable


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    build_command()
    return maturin.build_wheel(wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    build_command()
    return maturin.build_editable(wheel_directory, config_settings, metadata_directory)
