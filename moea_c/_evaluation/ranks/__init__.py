from .settings import Ranks

__all__ = ["Ranks"]
