"""The load factors and combinations of each edition, as data."""

LOAD_FACTORS = {"gamma_D_alone": 1.4, "gamma_D": 1.2, "gamma_D_min": 0.9}
LOAD_FACTORS |= {"gamma_L": 1.6, "gamma_S": 1.6, "gamma_W": 1.0}
LOAD_FACTORS |= {"companion_L": 1.0, "companion_S": 0.5, "companion_W": 0.5}

ASCE_7_16 = (
    "gamma_D_alone * D",
    "gamma_D * D + gamma_L * L + companion_S * max(Lr, S)",
    "gamma_D * D + gamma_S * max(Lr, S) + max(companion_L * L, companion_W * W)",
    "gamma_D * D + gamma_W * W + companion_L * L + companion_S * max(Lr, S)",
    "gamma_D_min * D + gamma_W * W",
)
"""`max` lists alternatives: each is tried, in each direction."""
