"""The calibration for errors that are Gaussian white noise."""
