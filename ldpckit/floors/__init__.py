"""Error rates too low to count, by splitting and importance sampling.

See docs/reference/error-floors.md.
"""
