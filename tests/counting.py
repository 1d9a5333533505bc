"""A measure of work that, unlike a clock, is the same on a busy machine."""

import cProfile
import pstats


def count_calls(work):
    """The calls of functions that Python makes during `work()`."""
    profile = cProfile.Profile()
    profile.runcall(work)
    return pstats.Stats(profile).total_calls
