"""`make quality`: the fronts per evaluation, beside the peers' stored figures. See its `--help`."""

from ..parts import Part, main
from . import (
    ablation,
    adaptive,
    bands,
    bbob,
    branches,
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

COCO = ("coco-experiment",)
PARTS = {
    "fronts": Part("quality", adaptive.measure, adaptive.summary, COCO),
    "batches": Part("batches", adaptive.large_batches),
    "ablation": Part("parts", ablation.measure, packages=COCO),
    "bands": Part("bands", bands.measure, bands.summary),
    "bbob": Part("bbob", bbob.measure, bbob.summary, COCO),
    "coco": Part("coco", coco.measure_suite, coco.summary, COCO),
    "expensive": Part("expensive_medians", surrogate.measure, surrogate.summary, COCO),
    "picture": Part("evaluations", picture.measure, packages=COCO),  # after `expensive`, whose file it reads
    "hand-over": Part("hand_over", default.measure, default.summary, COCO),
    "model-cost": Part("model_cost", surrogate.cost, surrogate.cost_summary),
    "noise": Part("noise", hard_cases.with_noise, hard_cases.noise_summary),
    "wide": Part("wide", hard_cases.with_many_variables),
    "coco-models": Part("coco_models", hard_cases.on_coco, hard_cases.coco_summary, COCO),
    "calibration": Part("calibration", model.measure, model.summary, COCO),
    "smooth": Part("smooth", smooth.measure_all, smooth.summary),
    "branches": Part("branches", branches.measure, branches.summary),
    "many": Part("many", many.measure, many.summary, ("scipy",)),
    "derivatives": Part("derivatives", derivatives.measure_all, derivatives.summary),
    "no-derivatives": Part("no_derivatives", derivatives.measure_plain),
    "estimate": Part("estimate", estimate.measure, estimate.summary),
    "conditional": Part("conditional", conditional.measure, conditional.summary, ("optuna", "scikit-learn")),
    "discrete": Part("structured", structured.against_peers, structured.summary),
    "knapsack": Part("knapsack", knapsack.measure),
    "water": Part("water", water.measure),
    "linear": Part("linear", structured.against_exact_fronts, structured.linear_summary),
    "linear-cost": Part("linear_cost", structured.cost_of_linear),
    "sampler": Part("sampler", hosts.sampler_quality, hosts.sampler_summary, ("optuna",)),
    "sampler-cost": Part("sampler_cost", hosts.sampler_time, hosts.time_summary, ("optuna",)),
    "driver": Part("driver", hosts.driver_quality, hosts.driver_summary, ("openmdao",)),
}

if __name__ == "__main__":
    main(PARTS)
