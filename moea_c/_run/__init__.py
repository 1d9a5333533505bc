"""`minimize`: the loop, stopping, signals and progress."""
