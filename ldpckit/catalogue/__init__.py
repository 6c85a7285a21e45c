"""Codes by name or from a file, and progressive edge growth."""
