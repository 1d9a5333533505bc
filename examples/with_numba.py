"""A function compiled by numba. The run holds no GIL, and `workers` are threads."""

import numba
import numpy as np

import moea_c as mc


@numba.cfunc("intc(intp, intp, intp, intp, CPointer(f8), CPointer(f8), CPointer(f8), voidptr)")
def distances(n, n_var, n_obj, n_constraints, X, F, G, user_data):  # noqa: ANN001, ANN201 (typed above)
    designs, objectives = numba.carray(X, (n, n_var)), numba.carray(F, (n, n_obj))
    sites = numba.carray(user_data, (n_obj, n_var), np.float64)
    for i in range(n):
        for k in range(n_obj):
            objectives[i, k] = np.sqrt(((designs[i] - sites[k]) ** 2).sum())
    return 0


sites = np.array([(0.0, 0.0), (4.0, 0.0), (0.0, 3.0)])
print(mc.minimize(distances, [(-10, 10)] * 2, n_obj=3, args=(sites,), workers=2, max_evals=5_000, seed=1))
