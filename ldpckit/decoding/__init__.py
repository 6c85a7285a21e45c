"""The decoder, its result, and the registry of plugins."""
