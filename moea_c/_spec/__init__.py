"""What the user states: bounds, algorithms, variations and regions, and their checks."""
