"""Tests that the entities' shocks are uncorrelated."""
