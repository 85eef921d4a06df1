"""Tests whose null is that every entity has a unit root."""
