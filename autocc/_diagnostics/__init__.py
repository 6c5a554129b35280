"""What a run found, as data, text and pictures."""
