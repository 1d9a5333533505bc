"""Risk against return for eight assets. The weights sum to 1, and the three shares together are at most 60%."""

import numpy as np

import moea_c as mc

RETURNS = np.array([0.11, 0.09, 0.08, 0.06, 0.05, 0.04, 0.03, 0.02])
VOLATILITIES = np.array([0.25, 0.19, 0.16, 0.14, 0.09, 0.06, 0.04, 0.01])
COVARIANCE = np.outer(VOLATILITIES, VOLATILITIES) * (0.3 + 0.7 * np.eye(8))
IS_SHARE = [1, 1, 1, 0, 0, 0, 0, 0]


def portfolios(weights: np.ndarray) -> dict[str, np.ndarray]:
    return {"risk": np.sqrt((weights @ COVARIANCE * weights).sum(axis=1)), "return": weights @ RETURNS}


result = mc.minimize(
    portfolios,
    bounds={"weights": mc.Real(0, 1, size=8)},
    named=True,
    vectorized=True,
    obj_names=["risk", "return"],
    maximize=[False, True],
    linear=[(np.ones(8), 1, 1), (IS_SHARE, None, 0.6)],
    max_evals=5_000,
    seed=1,
)
print(result, result.design(result.pick())["weights"].round(3), sep="\n")
