"""Guess what a frame was meant to be, to refuse what would be misread."""
