"""The pipelines of `decode` and `encode`: from files of recorded values to bits, and back."""
