"""Channels, the Monte Carlo loop, results files and plots."""
