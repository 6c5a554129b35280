import os
from pathlib import Path

os.environ["MPLBACKEND"] = "Agg"  # draw without a screen
# Child processes import the tests' helpers too.
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [os.getenv("PYTHONPATH"), str(Path(__file__).parent)])
)
