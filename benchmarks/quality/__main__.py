"""`make quality`: measures, prints, and rewrites the figures of the docs. Arguments name the parts to run."""

from ..report import chosen
from . import (
    ablation,
    adaptive,
    bands,
    bbob,
    coco,
    conditional,
    default,
    derivatives,
    estimate,
    hard_cases,
    hosts,
    knapsack,
    many,
    model,
    picture,
    smooth,
    structured,
    surrogate,
    water,
)

PARTS = {
    "default": default.main,
    "peers": adaptive.main,
    "parts": ablation.main,
    "structured": structured.main,
    "smooth": smooth.main,
    "many": many.main,
    "derivatives": derivatives.main,
    "bands": bands.main,
    "bbob": bbob.main,
    "coco": coco.main,
    "water": water.main,
    "knapsack": knapsack.main,
    "expensive": surrogate.main,
    "estimate": estimate.main,
    "hard": hard_cases.main,
    "model": model.main,
    "hosts": hosts.main,
    "conditional": conditional.main,
    "picture": picture.main,
}

if __name__ == "__main__":
    for part in chosen(PARTS):
        PARTS[part]()
