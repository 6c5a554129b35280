"""Whole-array work for many integrals that share their nodes. Each is a column of a matrix."""
