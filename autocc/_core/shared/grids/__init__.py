"""Multiple integrals on products of Clenshaw-Curtis rules: tensor grids and sparse ones."""
