"""What the gallery's scripts share."""

import io
import sys

import matplotlib.pyplot as plt
from PIL import Image

# With so few colours a picture takes a third of the space, and looks the same.
COLOURS = 64


def finish(figure):
    """Save the figure to the file named on the command line, or else show it."""
    if len(sys.argv) < 2:
        plt.show()
        return
    raw = io.BytesIO()
    figure.savefig(raw, dpi=80)
    picture = Image.open(raw).convert("RGB").quantize(COLOURS, Image.Quantize.FASTOCTREE)
    picture.save(sys.argv[1], optimize=True)
