"""The adaptive driver, and all that samples the integrand or decides where to."""
