"""The search for the factors that minimise the objective."""
