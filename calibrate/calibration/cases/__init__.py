"""Each design case: its size z by the code (Level I), and its β at that size."""
