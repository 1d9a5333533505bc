"""`make reproduce`: reruns the papers' experiments. See its `--help`."""

from ..parts import Part, main
from . import baselines, borges, deb, koch, madavan

PARTS = {
    "deb": Part("deb", deb.spacing, deb.spacing_summary),
    "ec4": Part("ec4", deb.ec4),
    "madavan": Part("madavan", madavan.compare, madavan.summary),
    "selections": Part("selections", madavan.selections),
    "abbass": Part("abbass", madavan.abbass, madavan.abbass_summary),
    "borges": Part("borges", borges.compare, borges.summary),
    "koch": Part("koch", koch.compare, koch.summary),
    "baselines": Part("directions", baselines.fronts, baselines.fronts_summary),
    "baselines-speed": Part("speed_directions", baselines.speed, baselines.speed_summary, ("genoxide",)),
}

if __name__ == "__main__":
    main(PARTS)
