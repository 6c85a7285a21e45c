"""Trapping sets: what one is, its cyclic shifts, and the search for all the small ones."""
