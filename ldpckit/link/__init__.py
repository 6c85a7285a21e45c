"""Channels and modulation."""
