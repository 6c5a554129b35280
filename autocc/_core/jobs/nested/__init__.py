"""Multiple integrals: each sample of an outer integral is an integral of its own."""
