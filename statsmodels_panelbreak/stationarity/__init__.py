"""Tests whose null is that every entity is stationary."""
