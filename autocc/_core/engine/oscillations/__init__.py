"""Oscillations that never end, at a frequency that nobody named: sin(x) / x, or sin(1/x) at 0."""
