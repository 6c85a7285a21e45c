"""Girth and exact counts of short cycles."""
