"""Chains, their walks and their samples, as pure functions."""
