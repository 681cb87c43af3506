"""What `calibrate new study` and `calibrate new problem` write, to be typed over."""

STUDY = """\
# A code of your own. Type over this example.
format = 1
title = "Load factors for dead, live and snow load"
description = "An example to type over. Its figures are only illustrative."
target_beta = 3
reference_period = 50
load_ratio = "live + snow"

# The member as it really behaves, and as the code sizes it. z is the design parameter.
resistance = "z * R"
load_effect = "D + L + S"
design_resistance = "phi * z * R"

[combinations]
live_leads = "gamma_D * D + gamma_L * L + psi * gamma_S * S"
snow_leads = "gamma_D * D + gamma_S * S + psi * gamma_L * L"

# A factor with min and max is calibrated, from today's value.
[factors]
gamma_D = { value = 1.2, min = 1, max = 1.6, step = 0.05 }
gamma_L = { value = 1.6, min = 1, max = 2.6, step = 0.05 }
gamma_S = { value = 1.6, min = 1, max = 2.6, step = 0.05 }
psi = 0.5

[variables]
D = { dist = "normal", bias = 1.05, cov = 0.1 }
L = { dist = "gumbel", nominal = "live", bias = 1, cov = 0.25, companion = { dist = "gamma", \
bias = 0.25, cov = 0.6 } }
S = { dist = "gumbel", nominal = "snow", bias = 0.8, cov = 0.3, companion = { dist = "gamma", \
bias = 0.2, cov = 0.7 } }

[cases]
# live, snow: nominal loads over the dead load. A load of 0 is absent.
live = [0.5, 1, 2]
snow = [0, 1, 2]

# R: real over nominal resistance.
[cases.member.beam]
weight = 2
phi = 0.9
R = { dist = "lognormal", bias = 1.1, cov = 0.12 }

[cases.member.column]
weight = 1
phi = 0.85
R = { dist = "lognormal", bias = 1.1, cov = 0.15 }
"""

PROBLEM = """\
# One component. Type over this example, then run 'calibrate analyse' on this file.
format = 1
title = "Steel beam in bending"
# Failure is where the limit state is zero or negative.
limit_state = "Fy * Z - M"
# To find the value of a constant that meets a target, add solve_for = "M" and target_beta = 3.8.
# To correlate variables, add correlation = [["Fy", "Z", 0.3]].

# Each name is a number, an expression, or a random variable with its mean and its sd or cov.
[variables]
Fy = { dist = "normal", mean = 38, cov = 0.10, nominal = 36 }
Z = { dist = "normal", mean = 54, sd = 2.7 }
M = 1140
"""
