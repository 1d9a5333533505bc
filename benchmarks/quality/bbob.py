"""The part of `make quality` for COCO's bbob suite, which has one objective. IPOP-CMA-ES is the peer."""

from collections.abc import Callable

import numpy as np

import moea_c as mc

from ..peers import bbob as peers
from ..problems.bbob import BOUND, BUDGET, GROUPS, N_VAR, shares
from ..report import Rows, listing, number, peers_rows


def ours(fun: Callable[[np.ndarray], float], seed: int) -> None:
    mc.minimize(fun, [(-BOUND, BOUND)] * N_VAR, max_evals=BUDGET, seed=seed)


def measure() -> Rows:
    theirs = peers_rows(peers.FILE, "bbob")
    return [{"Algorithm": "The default"} | shares(ours), *theirs]


def summary(rows: Rows) -> str:
    own, theirs = rows
    lost = (group.partition(",")[0].lower() for group in GROUPS if number(own[group]) < number(theirs[group]))
    return (
        f"With one objective, {N_VAR} variables and {BUDGET:,} evaluations, the default reaches "
        f"{number(own['All']):.1%} of the targets of COCO's bbob suite, and IPOP-CMA-ES {number(theirs['All']):.1%}. "
        f"Groups of functions where that is ahead: {listing(lost)}."
    )
