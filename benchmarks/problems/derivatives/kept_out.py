"""Large problems that take no part in tuning."""

import numpy as np
from scipy.ndimage import correlate1d

from ..smooth.model import STEEL_DENSITY, STEEL_MODULUS
from ..task import Task
from .control import STEPS, adjoints
from .elements import Assembly, grid, in_plane, shape_gradients, simp
from .model import box, spread, with_gradients


def girder() -> Task:
    """A steel lattice of 32 by 4 bays on two supports, with an overhang: its compliance (J) against its mass (kg).

    The variables are the 548 bars' areas (cm²). The compliance is the sum for traffic on the span and for a crane on
    the overhang. The traffic may lift the tip only so far (mm).
    """
    bay, support, allowed_lift = 0.75, 24, 6
    nodes, corners = grid(32, 4)
    ends = [(nodes[:-1], nodes[1:]), (nodes[:, :-1], nodes[:, 1:]), corners.T[[0, 2]], corners.T[[1, 3]]]
    bars = np.vstack([np.column_stack([start.ravel(), end.ravel()]) for start, end in ends])
    spans = bay * np.diff(np.indices(nodes.shape).reshape(2, -1).T[bars], axis=1)[:, 0]
    lengths = np.linalg.norm(spans, axis=1)
    strains = np.hstack([-spans, spans]) / lengths[:, None] ** 2
    matrices = 1e-4 * STEEL_MODULUS * lengths[:, None, None] * strains[:, :, None] * strains[:, None]
    assembly = Assembly(in_plane(bars), matrices, np.r_[in_plane(nodes[0, :1]), 2 * nodes[support, 0] + 1])
    loads = np.zeros((3, assembly.size))  # the traffic, the crane, and the weights that give the lift
    loads[0, 2 * nodes[1:support, -1] + 1] = -12e3
    loads[1, in_plane(nodes[-1, -1:])] = 25e3, -70e3
    loads[2, 2 * nodes[-1, 0] + 1] = 1e3
    masses = 1e-4 * STEEL_DENSITY * lengths

    def fun(x: np.ndarray) -> tuple[list[float], list[np.ndarray]]:
        traffic, crane, adjoint = assembly.solve(x, loads)
        outputs = [loads[0] @ traffic + loads[1] @ crane, masses @ x, loads[2] @ traffic - allowed_lift]
        gradient = assembly.gradient(traffic, traffic) + assembly.gradient(crane, crane)
        return outputs, [gradient, masses, assembly.gradient(adjoint, traffic)]

    return with_gradients("girder", box(1, 30, len(bars)), fun)


def heat_spreader() -> Task:
    """A square with a hot spot, cooled at part of one edge, by SIMP: its temperature against 10% to 60% of metal.

    The variables are the densities of 36 by 36 elements. The temperature is the mean, weighted by the heat.
    """
    shape, gradients = (36, 36), shape_gradients()
    nodes, corners = grid(*shape)
    assembly = Assembly(corners, (gradients.transpose(0, 2, 1) @ gradients).mean(axis=0), nodes[0, 10:15])
    x, y = np.indices(nodes.shape).reshape(2, -1)
    heat = 1 + 8 * np.exp(-((x - 26) ** 2 + (y - 27) ** 2) / 18)
    fun = simp(assembly, heat / heat.sum(), shape, radius=1.6, void=5e-3, volumes=(0.1, 0.6))
    return with_gradients("heat_spreader", box(0, 1, len(corners)), fun)


def fishery() -> Task:
    """Ten years' fishing of a prey and its predator: profit against the stocks' mean square distance from a goal.

    The variables are the efforts on each in 1,000 Euler steps. Prices follow the seasons, and fall with the catch. Two
    equalities leave the stocks at the goal.
    """
    step, crowding, goal, cost, glut = 10 / STEPS, 0.25, np.array([1.3, 0.5]), 0.15, 0.6
    seasons = 2 * np.pi * step * np.arange(STEPS)
    prices = np.column_stack([1 + 0.4 * np.sin(seasons), 2 + 0.6 * np.cos(seasons / 3)])

    def fun(x: np.ndarray) -> tuple[list[float], np.ndarray]:
        efforts, prey, predator = x.reshape(STEPS, 2), 0.7, 0.9
        path = [prey, predator]
        for on_prey, on_predator in efforts.tolist():
            prey, predator = (
                prey * (1 + step * (1 - crowding * prey - predator - on_prey)),
                predator * (1 + step * (0.8 * prey - 0.7 - on_predator)),
            )
            path += prey, predator
        stocks = np.array(path).reshape(-1, 2)
        before, errors = stocks[:-1], stocks[1:] - goal
        catches = efforts * before
        margins = (prices - 2 * glut * catches) / STEPS
        transitions = step * before[:, :, None] * np.array([[-crowding, -1], [0.8, 0]])
        transitions[:, [0, 1], [0, 1]] += stocks[1:] / before
        partials = np.zeros((4, STEPS, 2))
        partials[0, :-1], partials[1], partials[2:, -1] = -(margins * efforts)[1:], 2 * errors / STEPS, np.eye(2)
        jacobian = -step * before * adjoints(transitions, partials)
        jacobian[0] += cost / STEPS - margins * before
        profit = ((prices - glut * catches) * catches - cost * efforts).sum() / STEPS
        return [-profit, (errors**2).sum() / STEPS, *errors[-1]], jacobian.reshape(4, -1)

    return with_gradients("fishery", box(0, 0.9, 2 * STEPS), fun, n_equalities=2)


def deblurring() -> Task:
    """A blurred image of 250 by 400 pixels, from counts of photons: the Poisson misfit against the relative entropy.

    The variables are the pixels' brightnesses. The entropy is relative to a sloping sky, and the brightest stars
    exceed the upper bound.
    """
    shape, dark, rng = (250, 400), 2, np.random.default_rng(21)
    kernel = np.array([1, 4, 6, 4, 1]) / 16

    def blur(image: np.ndarray) -> np.ndarray:
        return correlate1d(correlate1d(image, kernel, 0, mode="wrap"), kernel, 1, mode="wrap")

    y, x = np.indices(shape)
    sky = 12 + 0.03 * x
    truth = 60 * np.maximum(np.sin(x / 23) * np.cos(y / 17 + x / 90), 0) + 400 * (rng.random(shape) < 0.01)
    counts = rng.poisson(blur(truth) + dark).astype(float)
    best = (counts * np.log(np.maximum(counts, 1)) - counts).mean()

    def fun(pixels: np.ndarray) -> tuple[list[float], np.ndarray]:
        image = pixels.reshape(shape)
        expected, logs = blur(image) + dark, np.log(image / sky)
        outputs = [(expected - counts * np.log(expected)).mean() + best, (image * logs - image + sky).mean()]
        return outputs, np.reshape([blur(1 - counts / expected), logs], (2, -1)) / image.size

    return with_gradients("deblurring", box(0.5, 150, sky.size), fun, convex=True)


def portfolio() -> Task:
    """The shares (%) of 600 assets that move with 12 factors: the volatility (%) against the return after costs (%).

    The cost of a holding grows with its power 1.5. The shares add up to 100, which is an equality.
    """
    assets, factors, currency_risk, rng = 600, 12, 3, np.random.default_rng(22)
    exposures = np.vstack([rng.normal(0.15, 0.04, assets), rng.normal(0, 0.05, (factors - 1, assets))])
    own_variance = rng.uniform(0.15, 0.6, assets) ** 2
    returns, impact = 0.4 * exposures[0] + rng.normal(0.01, 0.02, assets), rng.uniform(0.005, 0.03, assets)

    def fun(x: np.ndarray) -> tuple[list[float], list[np.ndarray]]:
        covariances, costs = exposures @ x @ exposures + own_variance * x, impact * np.sqrt(np.abs(x))
        volatility = np.sqrt(x @ covariances + currency_risk**2)
        outputs = [volatility, (costs - returns) @ x, x.sum() / 100 - 1]
        return outputs, [covariances / volatility, 1.5 * costs - returns, np.full(assets, 0.01)]

    return with_gradients("portfolio", box(0, 2, assets), fun, n_equalities=1, convex=True)


def terrain(n_var: int) -> Task:
    """The heights (m) of a road over rough ground: the cost of its earthworks against that of its gradients.

    Cuttings cost more than embankments, and both grow linearly when deep. Drainage draws the road towards a steady
    fall, which is part of the second cost.
    """
    rng, place = np.random.default_rng(23), np.linspace(0, 1, n_var)
    ground = 4 + 2.5 * np.sin(15 * place**2) + rng.normal(0, 1.2, n_var)
    fall, widths, depth, bias = 6 - 4 * place, rng.uniform(1, 3, n_var), 2, 0.2

    def costs(X: np.ndarray) -> np.ndarray:
        earthworks = (widths * (np.sqrt(depth**2 + (X - ground) ** 2) - bias * (X - ground))).mean(axis=-1)
        gradients = np.sqrt(1 + (X - fall) ** 2).mean(axis=-1) + (np.diff(X) ** 2).sum(axis=-1) / (2 * n_var)
        return np.stack([earthworks, gradients], axis=-1)

    def fun(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        earthworks = widths * ((x - ground) / np.hypot(depth, x - ground) - bias)
        return costs(x), np.array([earthworks, (x - fall) / np.hypot(1, x - fall) + spread(np.diff(x))]) / n_var

    return with_gradients(f"terrain_{n_var}", box(0, 11, n_var), fun, convex=True)._replace(fun=costs)


def large_kept_out() -> list[Task]:
    return [girder(), heat_spreader(), fishery(), deblurring(), portfolio()]
