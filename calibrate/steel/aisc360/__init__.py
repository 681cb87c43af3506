"""Nominal strengths of rolled W-shapes by AISC 360-16: one function a clause, on arrays.

Units are kips and inches. A length that was not given is NaN, and so is whatever depends on it.
"""

E = 29_000.0
G = 11_200.0
