"""The installed scipy's tests, run against autocc with integration warnings fatal."""

import subprocess
import sys

import pytest

EXCUSED = {
    "test_quadpack": [
        "test_complex",  # it needs the divergent integral of sin(x) cos(x) to succeed
        "test_triple_integral_improper",  # recent scipy marks it xslow; older releases do not
    ],
    "test__quad_vec": [
        "test_points",  # it needs the samples to come in blocks of 15
        "test_quad_vec_simple_inf",  # it needs sin(x + 2) / (1 + x^2) to fail
    ],
}


@pytest.mark.parametrize("module", EXCUSED)
def test_scipy_suite(module, tmp_path):
    options = ["-p", "swap_quad", "-W", "error::scipy.integrate.IntegrationWarning", "-q"]
    selection = ["-m", "not xslow", "-k", " and ".join(f"not {name}" for name in EXCUSED[module])]
    suite = ["--pyargs", f"scipy.integrate.tests.{module}"]
    run = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *selection, *suite],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
