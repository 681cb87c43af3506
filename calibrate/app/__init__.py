"""The page in the browser: a thin front on the same results as the commands."""
