"""The Monte Carlo loop."""
