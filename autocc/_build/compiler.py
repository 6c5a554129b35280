"""Compile the linked engine. ``python -m autocc._build.compiler`` does so in place."""

import gc
import sys
import tempfile
from pathlib import Path

from . import toolchains
from .link import link

MODULE = "_machine_code"
FILE_NAME = MODULE + toolchains.SUFFIX


def build(root: Path, scratch: Path, toolchain: toolchains.Toolchain) -> Path:
    """Return the extension module, which is made in `scratch` from the package under `root`."""
    return toolchain(to_c(link(root), scratch, f"autocc.{MODULE}"))


def to_c(text: str, scratch: Path, module: str) -> Path:
    from Cython.Compiler.Main import CompilationOptions, compile_single

    source = scratch / f"{module.rpartition('.')[2]}.pyx"
    source.write_text(text, encoding="utf-8")
    gc.disable()  # Cython makes millions of nodes and keeps them: collecting them is wasted time
    try:
        result = compile_single(str(source), CompilationOptions(), module)
    finally:
        gc.enable()
    if result.num_errors:
        raise RuntimeError(f"Cython could not translate {source}")
    return source.with_suffix(".c")


if __name__ == "__main__":
    package, found = Path(__file__).parents[1], toolchains.available()
    if found is None:
        sys.exit(toolchains.obstacle() or "No C compiler works: pip install ziglang provides one.")
    with tempfile.TemporaryDirectory(dir=package.parent, prefix=".build-") as folder:
        kept = Path(sys.argv[1] if len(sys.argv) > 1 else folder)  # to read the generated code
        build(package.parent, kept, found).replace(package / FILE_NAME)
