"""The input boundary: labels and frames in, one validated panel out."""
