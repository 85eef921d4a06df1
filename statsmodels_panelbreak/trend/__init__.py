"""Tests whose null is that the trend never changes."""
