"""The first-order reliability method (FORM): design points, and what follows from them."""
