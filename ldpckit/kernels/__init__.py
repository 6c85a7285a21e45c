"""The compiled message loops, and the choice of instruction set."""
