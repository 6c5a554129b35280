import os

os.environ["MPLBACKEND"] = "Agg"  # draw without a screen
