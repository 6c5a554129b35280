"""Interpreted: the few objects that both engines, and the public functions, must share."""
