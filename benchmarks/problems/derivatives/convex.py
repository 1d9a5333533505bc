"""Convex problems with formulas for their gradients."""

import numpy as np
from scipy.special import expit, logsumexp, softmax

from ..task import Task
from .model import box, spread, with_gradients


def coupled(n_var: int) -> Task:
    """Two quadratics with tridiagonal Hessians, whose condition numbers are near 1,000 at any size.

    A factor of 100 is from the variables' scales, which differ between the objectives, and the rest from the coupling
    of neighbours. The minima are further apart in the soft variables, so those matter. Some bounds are active.
    """
    rng, coupling = np.random.default_rng(11), 3
    decades = rng.random(n_var)
    scales = 10 ** (decades + rng.uniform(-0.1, 0.1, (2, n_var)))
    minima = rng.uniform(-0.05, 1.1, n_var) + rng.normal(0, 0.4, (2, n_var)) / 10 ** (decades / 2)

    def fun(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        errors = scales * (x - minima)
        forces = errors + coupling * spread(np.diff(errors))
        return np.einsum("ij,ij->i", errors, forces) / n_var, 2 / n_var * scales * forces

    return with_gradients(f"coupled_{n_var}", box(0, 1, n_var), fun, convex=True)


def classifier() -> Task:
    """One logistic regression for three populations that differ: its loss in each, with a small ridge.

    The variables are the weights of 300 correlated features.
    """
    features, samples, ridge = 300, 400, 2e-3
    rng = np.random.default_rng(12)
    mixing = np.geomspace(3, 0.3, features)[:, None] * np.linalg.qr(rng.normal(size=(features, features)))[0]
    data = rng.normal(size=(3, samples, features)) @ mixing / features**0.5
    truths = rng.normal(0.5, 1, features) + rng.normal(0, 1.5, (3, features))
    data *= np.sign(data @ truths[..., None] + rng.logistic(size=(3, samples, 1)))

    def fun(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        margins = data @ x
        losses = np.logaddexp(0, -margins).mean(axis=1) + ridge * (x @ x) / 6
        return losses, ridge * x / 3 - (expit(-margins)[:, None] @ data)[:, 0] / samples

    return with_gradients("classifier", box(-2, 4, features), fun, n_obj=3, convex=True)


def channels() -> Task:
    """The powers of 2,000 radio channels: the mean rate (nats) against the amplifiers' consumption.

    Linear constraints give one band a least power and limit the interference at a neighbour. Nonlinear ones give
    another band a least rate, and limit the spectrum's roughness and a smooth maximum of 20 amplifiers' loads.
    """
    count, amplifiers, sharpness = 2000, 20, 10
    rng, place = np.random.default_rng(13), np.linspace(0, 1, count)
    gains = np.exp(1 + np.sin(9 * place) + rng.normal(0, 0.6, count))
    prices, leaks = rng.uniform(0.5, 1.5, count) / count, rng.exponential(2, count) * place / count
    first, last = (band / band.sum() for band in (place < 0.15, place > 0.75))
    feeds = rng.dirichlet(np.full(count, 0.05), amplifiers)

    def fun(x: np.ndarray) -> tuple[list[float], list[np.ndarray]]:
        rates, slopes, loads, steps = np.log1p(gains * x), gains / (1 + gains * x), feeds @ x, np.diff(x)
        outputs = [
            (-rates.mean(), -slopes / count),
            (prices @ x + loads @ loads / amplifiers, prices + 2 * loads @ feeds / amplifiers),
            (0.25 - first @ x, -first),
            (leaks @ x - 1, leaks),
            (0.6 - last @ rates, -last * slopes),
            (steps @ steps / count - 0.1, 2 * spread(steps) / count),
            (logsumexp(sharpness * loads) / sharpness - 1.6, softmax(sharpness * loads) @ feeds),
        ]
        return [value for value, _ in outputs], [gradient for _, gradient in outputs]

    return with_gradients("channels", box(0, 2.5, count), fun, convex=True)


def springs(n_var: int) -> Task:
    """A row of masses joined by springs, and tied by stiffening springs to either of two shapes: the two energies.

    It is well conditioned, so that a few dozen gradients by differences can find the front.
    """
    rng, place, coupling = np.random.default_rng(14), np.linspace(0, 1, n_var), 0.5
    shapes = np.array([0.3 + np.sin(7 * place), np.cos(4 * place) - 0.2]) + rng.normal(0, 0.3, (2, n_var))
    stiffness = rng.uniform(0.5, 2, (2, n_var))

    def energies(X: np.ndarray) -> np.ndarray:
        squares = (X[..., None, :] - shapes) ** 2
        joints = coupling * (np.diff(X) ** 2).sum(axis=-1, keepdims=True)
        return ((stiffness * squares * (1 + squares / 10)).sum(axis=-1) + joints) / n_var

    def fun(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        forces = stiffness * (x - shapes) * (1 + (x - shapes) ** 2 / 5) + coupling * spread(np.diff(x))
        return energies(x), 2 * forces / n_var

    return with_gradients(f"springs_{n_var}", box(-2, 3, n_var), fun, convex=True)._replace(fun=energies)
