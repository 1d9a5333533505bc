"""An external solver as `fun`."""

from .program import Program as Program
