"""What a model may have missed: the gaps at the ends, earlier samples, and noise."""
