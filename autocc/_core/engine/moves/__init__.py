"""What to do next with the worst panel. Begin with `rules`."""
