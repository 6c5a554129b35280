"""Hatchling's build hook: put the compiled engine in the wheel, if that can be done at all."""

import importlib
import os
import sys
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHOICES = ("auto", "yes", "no")


class CompileEngine(BuildHookInterface):  # type: ignore[misc, type-arg, unused-ignore]
    def dependencies(self) -> list[str]:
        """Ask for ziglang as a build requirement, where no other compiler works."""
        tools = self._load("toolchains")
        if _choice() == "no" or tools.obstacle() or tools.available():
            return []
        return [tools.ZIG] if tools.zig_can_be_installed() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable" or _choice() == "no":
            return
        tools, compiler = self._load("toolchains"), self._load("compiler")
        toolchain = tools.available()
        if toolchain is None:
            self._do_without(tools.obstacle() or "no C compiler works, and ziglang is not at hand")
            return
        try:
            built = compiler.build(Path(self.root), Path(self._scratch.name), toolchain)
        except Exception as error:
            if toolchain is tools.zig:
                self._do_without(f"the build with ziglang failed ({type(error).__name__})")
                return
            advice = "Please report it. AUTOCC_COMPILE=no installs the interpreted engine."
            raise RuntimeError(
                f"The compiler works, yet the engine did not build. {advice}"
            ) from error
        build_data["force_include"][str(built)] = f"autocc/{compiler.FILE_NAME}"
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _do_without(self, reason: str) -> None:
        if _choice() == "yes":
            raise RuntimeError(f"AUTOCC_COMPILE=yes, but {reason}.")
        self.app.display_warning(f"autocc will run interpreted, some 15 times slower: {reason}.")

    def _load(self, name: str) -> ModuleType:
        """Import by this path, since importing autocc itself would need NumPy."""
        sys.path.insert(0, str(Path(self.root, "autocc")))
        try:
            return importlib.import_module(f"_build.{name}")
        finally:
            del sys.path[0]


def _choice() -> str:
    choice = os.getenv("AUTOCC_COMPILE") or "auto"
    if choice not in CHOICES:
        raise ValueError(f"AUTOCC_COMPILE must be one of {CHOICES}, not {choice!r}")
    return choice
