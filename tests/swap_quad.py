"""A pytest plugin that puts autocc's functions in the place of scipy's, for scipy's own tests."""

import sys

import pytest
import scipy.integrate
from scipy.integrate import _quadpack_py

import autocc

calls = 0
# Recent scipy looks up which array libraries a function under test supports.
capabilities = getattr(sys.modules.get("scipy._lib._array_api"), "xp_capabilities_table", {})


def swap(name):
    def counted(*args, **kwargs):
        global calls
        calls += 1
        return getattr(autocc, name)(*args, **kwargs)

    capabilities[counted] = capabilities.get(getattr(scipy.integrate, name))
    setattr(scipy.integrate, name, counted)
    setattr(_quadpack_py, name, counted)


for name in ("quad", "dblquad", "tplquad", "nquad", "quad_vec"):
    swap(name)


def pytest_sessionfinish(session):
    if not calls:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
