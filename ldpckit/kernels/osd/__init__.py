"""The compiled searches of ordered-statistics decoding."""
