"""The caller's arguments, checked and restated for the engine."""
