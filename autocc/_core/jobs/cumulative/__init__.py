"""Antiderivatives: the panels of a finished run, restated so that any part can be integrated."""
