"""Hatchling's build hook: put the compiled engine in the wheel, if there is a compiler."""

import importlib
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileEngine(BuildHookInterface):  # type: ignore[misc, type-arg, unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        choice, scratch = os.getenv("AUTOCC_COMPILE", "auto"), Path(self._scratch.name)
        if version == "editable" or choice == "no":
            return
        # By this path, since importing autocc itself would need NumPy.
        sys.path.insert(0, str(Path(self.root, "autocc")))
        compiler = importlib.import_module("_build.compiler")
        del sys.path[0]
        if choice != "yes" and not compiler.compiler_works(scratch):
            self.app.display_warning("No working C compiler: autocc will run interpreted.")
            return
        try:
            built = compiler.build(Path(self.root), scratch)
        except Exception as error:
            advice = "Please report it. AUTOCC_COMPILE=no installs the interpreted engine."
            raise RuntimeError(f"The compiler works, yet the engine did not build. {advice}") from error
        build_data["force_include"][str(built)] = f"autocc/{compiler.FILE_NAME}"
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
