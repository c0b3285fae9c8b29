"""Holds us2026 against outcomes that were never fitted."""
