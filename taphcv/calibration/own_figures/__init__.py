"""Fits a study to the figures under [observed]."""
