"""Run every script that draws a picture, and save the pictures for the gallery page."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
folder = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE.parent / "docs" / "images"
folder.mkdir(exist_ok=True)

for script in sorted(HERE.glob("[a-z]*.py")):
    if script != Path(__file__) and "from _figures" in script.read_text(encoding="utf-8"):
        print(f"== {script.name}", flush=True)
        command = [sys.executable, script, folder / f"{script.stem}.png"]
        subprocess.run(command, check=True, env=os.environ | {"MPLBACKEND": "Agg"})
