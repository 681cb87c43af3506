"""The loads of ASCE 7: its combinations, and the statistics of its nominal loads."""
