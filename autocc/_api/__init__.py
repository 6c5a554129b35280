"""Interpreted: the public functions, their results, and text and plots."""
