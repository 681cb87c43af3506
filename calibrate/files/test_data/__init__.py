"""Test results and life data."""
