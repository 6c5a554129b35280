"""Which compiler an install uses, what it asks for, and how it does without."""

import importlib
from importlib.metadata import distributions
from types import SimpleNamespace

import pytest
from building import ROOT, compiler, toolchains

pytest.importorskip("hatchling")
hook = importlib.import_module("checkout_build.hook")


@pytest.fixture
def install(monkeypatch):
    """Return a function that runs the hook on a machine as described, and tells what it did."""

    def run(choice="auto", system=False, index=True, builds=True, obstacle=None):
        done = SimpleNamespace(asked=[], used=None, said=[], data={"force_include": {}})

        def build(root, scratch, toolchain):
            done.used = toolchain.__name__
            if not builds:
                raise OSError("it fell over")
            return scratch / "module"

        monkeypatch.setenv("AUTOCC_COMPILE", choice)
        monkeypatch.setattr(toolchains, "obstacle", lambda: obstacle)
        monkeypatch.setattr(toolchains, "system_works", lambda: system)
        monkeypatch.setattr(toolchains, "zig_can_be_installed", lambda: index)
        monkeypatch.setattr(toolchains, "find_spec", lambda name: done.asked)
        monkeypatch.setattr(compiler, "build", build)
        app = SimpleNamespace(display_warning=done.said.append)
        made = hook.CompileEngine(str(ROOT), {}, None, None, "", "wheel", app)
        made._load = {"toolchains": toolchains, "compiler": compiler}.get
        done.asked = made.dependencies()
        try:
            made.initialize("standard", done.data)
        finally:
            made.finalize("standard", done.data, "")
        done.compiled = bool(done.data["force_include"])
        return done

    return run


def test_ziglang_is_not_fetched_where_a_compiler_works(install):
    done = install(system=True)
    assert (done.asked, done.used, done.compiled, done.said) == ([], "system", True, [])


def test_ziglang_stands_in_for_a_missing_compiler(install):
    done = install()
    assert (done.asked, done.used, done.compiled, done.said) == ([toolchains.ZIG], "zig", True, [])


def test_nothing_is_fetched_or_said_if_compiling_is_declined(install):
    done = install("no")
    assert (done.asked, done.used, done.compiled, done.said) == ([], None, False, [])


@pytest.mark.parametrize(
    ("machine", "asks", "reason"),
    [
        ({"index": False}, False, "ziglang is not at hand"),
        ({"builds": False}, True, "ziglang failed"),
        ({"system": True, "obstacle": "it needs the GIL"}, False, "the GIL"),
    ],
)
def test_an_install_that_cannot_compile_succeeds_and_says_so(install, machine, asks, reason):
    done = install(**machine)
    assert (bool(done.asked), done.compiled) == (asks, False)
    assert "interpreted" in done.said[0] and reason in done.said[0]
    with pytest.raises(RuntimeError, match=reason):
        install("yes", **machine)


def test_a_fault_of_our_own_is_not_hidden(install):
    with pytest.raises(RuntimeError, match="did not build"):
        install(system=True, builds=False)


def test_a_misspelt_choice_is_refused(install):
    with pytest.raises(ValueError, match="AUTOCC_COMPILE"):
        install("false")


@pytest.mark.skipif(not list(distributions(name="pip")), reason="there is no pip to ask")
def test_ziglang_is_not_asked_of_an_index_that_lacks_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    assert not toolchains.zig_can_be_installed()


@pytest.mark.skipif(toolchains.SUFFIX.endswith(".pyd"), reason="MSVC does not heed CC")
def test_a_compiler_that_fails_is_found_out(monkeypatch):
    monkeypatch.setenv("CC", "false")
    assert not toolchains.system_works()
