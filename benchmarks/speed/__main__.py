"""`make bench`: time and memory beside the peers, which run in turn with ours. See its `--help`."""

from ..parts import Part, machine, main
from . import constraints, derivatives, features, footprint, kernels, overheads, page, runs, simulations

PEERS = ("genoxide", "pygmo", "pymoo", "pymoors", "moocore", "pyclustering")
GENOXIDE, MOOCORE = ("genoxide",), ("moocore",)
PARTS = {
    "machine": Part("speed_machine", lambda: [{"Machine": machine(*PEERS)}], lambda rows: f"{rows[0]['Machine']}."),
    "built-in": Part("speed_built_in", runs.built_in, runs.lead, ("genoxide", "pygmo", "pymoo")),
    "numpy": Part("speed_numpy", runs.numpy_function, runs.lead, ("genoxide", "pymoors")),
    "default": Part("speed_default", runs.default, runs.default_summary, GENOXIDE),
    "same-front": Part("speed_same_front", runs.time_to_the_same_front, runs.same_front_summary, GENOXIDE),
    "algorithms": Part("speed_algorithms", runs.other_algorithms, runs.algorithms_summary, GENOXIDE),
    "levels": Part("speed_levels", runs.levels, runs.levels_summary),
    "ranking": Part("speed_ranking", kernels.ranking, kernels.lead, MOOCORE),
    "mask": Part("speed_mask", kernels.mask, kernels.lead, MOOCORE),
    "huge": Part("speed_huge", kernels.huge_fronts, kernels.huge_summary, MOOCORE),
    "xmeans": Part("speed_xmeans", kernels.clustering, kernels.clustering_summary, ("pyclustering",)),
    "constraints": Part("speed_constraints", constraints.against_pymoo, constraints.summary, ("pymoo",)),
    "jac": Part("speed_jac", derivatives.per_call, derivatives.summary, ("scipy",)),
    "overheads": Part("speed_overheads", overheads.overheads, packages=GENOXIDE),
    "workers": Part("speed_workers", simulations.workers),
    "footprint": Part("speed_footprint", footprint.import_and_memory),
    "scaling": Part("speed_scaling", footprint.scaling),
    "features": Part("speed_features", features.growth),
    "page": Part("speed_page", page.explore, packages=("plotly", "playwright")),
}

if __name__ == "__main__":
    main(PARTS)
