"""Plans one frame's decoding, with a check in each lane, as tables that the loops step through.

docs/development/rotation-programs.md has the terms, and one small rotation worked through.
"""
