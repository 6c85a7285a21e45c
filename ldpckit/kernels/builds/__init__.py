"""The compiled variants of `loops`: one module for each instruction set and arithmetic."""
