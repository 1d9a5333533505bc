"""Your own loop: here, a test rig that takes six designs a day, with the study in a file overnight."""

import numpy as np

import moea_c as mc


def test_rig(X: np.ndarray) -> np.ndarray:
    """The yield and the energy used, from temperature and time."""
    temperature, hours = X.T
    return np.column_stack([1 - np.exp(-hours * np.exp((temperature - 80) / 25)), hours * (temperature - 15)])


bounds = {"temperature": (20, 120), "hours": (0.1, 8)}

for _day in range(10):
    optimizer = mc.Optimizer(bounds, n_obj=2, maximize=[True, False], seed=1, checkpoint="rig.moea")
    X, ids = optimizer.ask(6, return_ids=True)
    optimizer.tell(ids=ids, F=test_rig(X))

print(optimizer.result())
