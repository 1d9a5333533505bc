"""Running an optimisation: `minimize`, `Optimizer`, the loops, stopping, checkpoints and progress."""
