"""The Cython source of the message loops, which setup.py builds once for each variant."""
