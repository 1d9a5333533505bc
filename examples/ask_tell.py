"""Your own loop: here, a test rig that takes six designs a day, with the optimiser saved overnight."""

import numpy as np

import moea_c as mc


def test_rig(X: np.ndarray) -> np.ndarray:
    """The yield and the energy used, from temperature and time."""
    temperature, hours = X.T
    return np.column_stack([1 - np.exp(-hours * np.exp((temperature - 80) / 25)), hours * (temperature - 15)])


mc.Optimizer({"temperature": (20, 120), "hours": (0.1, 8)}, n_obj=2, maximize=[True, False], seed=1).save("rig.moea")

for _day in range(30):
    optimizer = mc.Optimizer.load("rig.moea")
    X = optimizer.ask(6)
    optimizer.tell(X, test_rig(X))
    optimizer.save("rig.moea")

print(optimizer.result())
