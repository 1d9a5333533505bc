"""Calling the user's function: in this thread, compiled, or in workers."""
