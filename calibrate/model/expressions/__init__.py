"""Expressions: parsed from text, differentiated exactly, and run on arrays."""
