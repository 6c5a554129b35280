"""Rows in, rows out: nothing here samples the integrand or knows of panels."""
