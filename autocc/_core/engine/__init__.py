"""Decides where to sample and what the samples mean. It yields points, and never calls f."""
