"""The installed scipy's tests of quad, run against autocc with integration warnings fatal."""

import os
import subprocess
import sys
from pathlib import Path

# It needs the divergent integral of sin(x) cos(x) over a half line to succeed.
EXCUSED = "test_complex"
# Recent scipy marks it xslow; older releases do not.
VERY_SLOW = "test_triple_integral_improper"


def test_quadpack_suite(tmp_path):
    options = ["-p", "swap_quad", "-W", "error::scipy.integrate.IntegrationWarning", "-q"]
    selection = ["-m", "not xslow", "-k", f"not {EXCUSED} and not {VERY_SLOW}"]
    suite = ["--pyargs", "scipy.integrate.tests.test_quadpack"]
    path = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.getenv("PYTHONPATH")]))
    run = subprocess.run(
        [sys.executable, "-m", "pytest", *options, *selection, *suite],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout + run.stderr
