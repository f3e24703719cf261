"""Quantum Monte Carlo of the two-dimensional electron gas in a magnetic field."""
