"""Integrands with array values: each component is an integral, and all share the samples."""
