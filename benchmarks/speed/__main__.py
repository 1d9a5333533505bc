"""`make bench`: measures, prints, and rewrites the figures of docs/performance.md. Arguments name the parts to run."""

from ..report import chosen, machine, publish
from . import constraints, derivatives, features, footprint, kernels, overheads, page, runs, simulations

PARTS = {
    "machine": lambda: machine("numpy", "genoxide", "pygmo", "pymoo", "pymoors", "moocore", "pyclustering"),
    "built-in": runs.built_in,
    "numpy": runs.numpy_function,
    "default": runs.default,
    "same-front": runs.time_to_the_same_front,
    "overheads": overheads.overheads,
    "algorithms": runs.other_algorithms,
    "levels": runs.levels,
    "ranking": kernels.ranking,
    "mask": kernels.mask,
    "huge": kernels.huge_fronts,
    "xmeans": kernels.clustering,
    "workers": simulations.workers,
    "constraints": constraints.against_pymoo,
    "footprint": footprint.import_and_memory,
    "scaling": footprint.scaling,
    "derivatives": derivatives.per_call,
    "features": features.growth,
    "page": page.explore,
}

if __name__ == "__main__":
    for part in chosen(PARTS):
        publish("performance.md", part, PARTS[part]())
