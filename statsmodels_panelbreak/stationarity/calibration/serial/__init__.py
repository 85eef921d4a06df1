"""The calibration for errors that are autocorrelated, and may have outliers."""
