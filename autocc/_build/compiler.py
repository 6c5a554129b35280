"""Compile the linked engine. ``python -m autocc._build.compiler`` does so in place."""

import os
import sys
import sysconfig
import tempfile
from pathlib import Path

from .link import link

MODULE = "_machine_code"
FILE_NAME = MODULE + sysconfig.get_config_var("EXT_SUFFIX")
# Fused multiply-adds would round differently from the interpreter, and from other processors.
UNIX_FLAGS = ["-O2", "-g0", "-ffp-contract=off", "-fno-math-errno", "-Wno-unused"]


def compiler_works(scratch: Path) -> bool:
    """Try a trivial extension, to tell a missing compiler from a fault in our own code."""
    source = scratch / "trial.c"
    source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_trial(void) { return NULL; }\n")
    try:
        _compile("trial", source)
    except Exception:
        return False
    return True


def build(root: Path, scratch: Path) -> Path:
    """Return the extension module, which is made in `scratch` from the package under `root`."""
    from Cython.Compiler.Main import CompilationOptions, compile_single

    source = scratch / f"{MODULE}.pyx"
    source.write_text(link(root), encoding="utf-8")
    result = compile_single(str(source), CompilationOptions(), f"autocc.{MODULE}")
    if result.num_errors:
        raise RuntimeError("Cython could not translate the engine")
    return _compile(MODULE, source.with_suffix(".c"))


def _compile(name: str, source: Path) -> Path:
    from setuptools import Distribution, Extension

    flags = [] if os.name == "nt" else UNIX_FLAGS + os.getenv("AUTOCC_CFLAGS", "").split()
    extension = Extension(name, [str(source)], extra_compile_args=flags)
    extension.libraries = [] if os.name == "nt" else ["m"]  # binds the current exp, log and pow
    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = str(source.parent)
    command.force = True
    command.ensure_finalized()
    command.run()
    return Path(command.get_ext_fullpath(name))


if __name__ == "__main__":
    package = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory(dir=package.parent, prefix=".build-") as folder:
        kept = Path(sys.argv[1] if len(sys.argv) > 1 else folder)  # to read the generated code
        build(package.parent, kept).replace(package / FILE_NAME)
