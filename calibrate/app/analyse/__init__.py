"""The view "Analyse": one limit state or system, typed or from a file."""
