"""Small finite-element models at two meshes, each with a good, a misleading and a formula estimate."""

from .kept_out import KEPT_OUT
from .model import KINDS, Model
from .tuning import TUNING

MODELS = {model.name: model for model in (*TUNING, *KEPT_OUT)}

__all__ = ["KEPT_OUT", "KINDS", "MODELS", "TUNING", "Model"]
