"""For a rule that no other test needs, an integral that is worse without it.

The exact values are closed forms, or mpmath's; null stands for no value. A bound on the evaluations
lies between the counts with the rule and without it.
"""

import json
from pathlib import Path

import pytest
from hunt.languages import function
from references import INF

from autocc import quad

TABLE = Path(__file__).parents[2] / "data" / "rules.jsonl"
ROWS = [json.loads(line) for line in TABLE.read_text().splitlines()]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["rule"])
def test_a_rule_earns_its_place(row):
    f, exact, options = function(row["formula"], "numpy"), row["exact"], row.get("options", {})
    value, error, info, *message = quad(f, row["a"], row["b"], full_output=1, **options)
    assert message if exact is None else abs(value - exact) <= error + 2.3e-16 * abs(exact)
    assert not (row["quiet"] and message)
    assert info["neval"] <= row.get("most", INF)
