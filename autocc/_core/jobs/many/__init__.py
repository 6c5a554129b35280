"""The compiled half of `integrate_many`."""
