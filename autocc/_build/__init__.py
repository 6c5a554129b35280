"""Builds the compiled engine from the package's own source. It is not installed."""
