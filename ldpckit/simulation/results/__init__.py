"""The points of a curve, and the file that keeps them."""

from ldpckit import old_pickles

old_pickles.add_moved_names(globals())
