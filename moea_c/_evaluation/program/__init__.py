"""An external solver as `fun`."""

from .settings import Program as Program
