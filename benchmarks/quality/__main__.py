"""`make quality`: measures, prints, and rewrites the figures of the docs. Arguments name the parts to run."""

from ..report import chosen
from . import (
    ablation,
    adaptive,
    bands,
    bbob,
    coco,
    default,
    hard_cases,
    hosts,
    knapsack,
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
    "bands": bands.main,
    "bbob": bbob.main,
    "coco": coco.main,
    "water": water.main,
    "knapsack": knapsack.main,
    "expensive": surrogate.main,
    "hard": hard_cases.main,
    "model": model.main,
    "hosts": hosts.main,
    "picture": picture.main,
}

if __name__ == "__main__":
    for part in chosen(PARTS):
        PARTS[part]()
