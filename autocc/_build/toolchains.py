"""From C to an extension module: by the system's compiler, or by the one in the ziglang package."""

import os
import platform
import struct
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

Toolchain = Callable[[Path], Path]  # takes the C file, and leaves the module beside it

SUFFIX: str = sysconfig.get_config_var("EXT_SUFFIX")
ZIG = "ziglang>=0.17,<0.18"
# These come after the user's CFLAGS, and so win. The linker needs them too: for -Ofast or
# -ffast-math it adds code that flushes tiny floats to zero in the whole process.
STRICT_FLAGS = ["-O2", "-fno-fast-math", "-fno-unsafe-math-optimizations"]
# Fused multiply-adds would round differently from the interpreter, and from other processors.
UNIX_FLAGS = [
    "-fno-finite-math-only",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fwrapv",
    "-fno-plt",
    "-g0",
    "-w",
]
MSVC_FLAGS = ["/fp:precise", "/bigobj"]
# Complex numbers are pairs of doubles, as in Python and with MSVC, and not C99's.
MACROS = {"CYTHON_CCOMPLEX": "0"}
# The systems and processors for which every release of ziglang in our range has a wheel.
ZIG_SYSTEMS = ("linux", "darwin", "win32")
ZIG_MACHINES = ("x86_64", "amd64", "aarch64", "arm64")


def obstacle() -> str | None:
    """Return why no compiler could give this Python a sound engine, if that is so."""
    if sys.implementation.name != "cpython":
        return "the compiled engine needs CPython"
    if struct.calcsize("P") < 8:
        return "the compiled engine needs 64-bit integers"
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "the compiled engine needs the GIL"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return "Python.h is missing (Debian has it in python3-dev)"
    return None


def system(source: Path) -> Path:
    from setuptools import Distribution, Extension

    extension = Extension(source.stem, [str(source)], define_macros=list(MACROS.items()))
    if sysconfig.get_platform().startswith("win"):
        extension.extra_compile_args = MSVC_FLAGS
    else:
        extension.extra_compile_args = STRICT_FLAGS + UNIX_FLAGS + _own_flags()
        extension.extra_link_args = STRICT_FLAGS
        extension.libraries = ["m"]  # binds the current exp, log and pow
    command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
    command.build_lib = command.build_temp = str(source.parent)
    command.force = True
    command.ensure_finalized()
    command.run()
    return Path(command.get_ext_fullpath(source.stem))


def zig(source: Path) -> Path:
    """Python's own flags are for another compiler, so the whole command is ours."""
    module = source.with_name(source.stem + SUFFIX)
    # Without -mcpu, zig would use all that this processor has, and the wheel might travel.
    command = [sys.executable, "-m", "ziglang", "cc", "-shared", "-mcpu=baseline", "-DNDEBUG"]
    command += [*STRICT_FLAGS, *UNIX_FLAGS, "-fno-strict-aliasing", *_own_flags()]
    command += [f"-D{name}={value}" for name, value in MACROS.items()]
    command += [f"-I{sysconfig.get_path(name)}" for name in ("include", "platinclude")]
    command += [str(source), "-o", str(module)]
    if sys.platform == "win32":
        library = "python{}{}".format(*sys.version_info)
        command += ["-DMS_WIN64", f"-L{Path(sys.base_prefix, 'libs')}", f"-l{library}"]
    elif sys.platform == "darwin":
        command += ["-undefined", "dynamic_lookup"]
    else:
        command += ["-fPIC", "-lm", "-idirafter", "/usr/include"]  # Debian's pyconfig.h leads there
    # zig would ask $CC where the C library is, and would fill a cache in the user's home.
    environment = {name: value for name, value in os.environ.items() if name != "CC"}
    for name in ("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"):
        environment.setdefault(name, str(source.parent / "zig-cache"))
    subprocess.run(command, check=True, env=environment)
    return module


def _own_flags() -> list[str]:
    return os.getenv("AUTOCC_CFLAGS", "").split()


def system_works() -> bool:
    """Try a trivial extension, to tell a missing compiler from a fault in our own code."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "trial.c")
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_trial(void) { return 0; }\n")
        try:
            return system(source).exists()
        except (ImportError, Warning):
            raise  # no fault of the compiler's
        except Exception:
            return False


def available() -> Toolchain | None:
    if obstacle():
        return None
    return system if system_works() else zig if find_spec("ziglang") else None


def zig_can_be_installed() -> bool:
    """A build requirement that cannot be met would end the install, so find out first."""
    # pip hides itself from the build by these two variables.
    hiding = ("PYTHONPATH", "PYTHONNOUSERSITE")
    environment = {name: value for name, value in os.environ.items() if name not in hiding}

    def pip(*arguments: str) -> bool:
        command = [sys.executable, "-m", "pip", "--disable-pip-version-check", *arguments]
        return not subprocess.run(command, env=environment, capture_output=True).returncode

    if pip("--version"):  # what it downloads for this is in its cache for the real install
        return pip("install", "--dry-run", "--ignore-installed", "--only-binary=:all:", ZIG)
    return sys.platform in ZIG_SYSTEMS and platform.machine().lower() in ZIG_MACHINES
