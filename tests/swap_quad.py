"""A pytest plugin that puts autocc's quad in the place of scipy's, for scipy's own tests."""

import sys

import pytest
import scipy.integrate
from scipy.integrate import _quadpack_py

import autocc

calls = 0


def quad(*args, **kwargs):
    global calls
    calls += 1
    return autocc.quad(*args, **kwargs)


# Recent scipy looks up which array libraries a function under test supports.
capabilities = getattr(sys.modules.get("scipy._lib._array_api"), "xp_capabilities_table", {})
capabilities[quad] = capabilities.get(scipy.integrate.quad)
scipy.integrate.quad = _quadpack_py.quad = quad


def pytest_sessionfinish(session):
    if not calls:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
