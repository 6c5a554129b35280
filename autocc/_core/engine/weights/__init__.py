"""Factors on f that are known in closed form."""
