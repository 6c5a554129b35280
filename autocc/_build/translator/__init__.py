"""From a closed subset of typed Python to Cython. docs/compiler.md lists the subset."""
