"""Integrands that are given by their logs, and may be far beyond the range of floats."""
