"""Arithmetic on arrays. Time is the last axis; leading axes are batches."""
