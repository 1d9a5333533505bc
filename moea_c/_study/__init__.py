"""A study: opening it, `Optimizer`, and its sheets."""
