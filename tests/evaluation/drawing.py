"""Functions that draw random numbers. Workers import this file, so it leaves pytest out."""

import functools

import numpy as np

import moea_c as mc

N_EVALS = 40
OF_THE_MODULE = np.random.default_rng(0)


class Model:
    def __init__(self, generator):
        self.parts = {"sensor": [generator]}

    def __call__(self, x):
        return self.parts["sensor"][0].random()


def draws(x, generator):
    return generator.random()


def draws_many(x, generator):
    return generator.normal(size=300_000).mean()


def spawns(x, generator):
    return np.random.default_rng(generator.spawn(1)[0]).random()


def seeds_anew(x, generator=np.random):
    generator.seed(int(x[0] * 1e9) + 1)
    return generator.random()


def makes_its_own(x, unused=None):
    return np.random.default_rng(0).random() + x[0]


def draws_from_the_module(x):
    return OF_THE_MODULE.random()


@functools.cache
def loaded():
    return np.random.default_rng(0)


def draws_from_what_it_loads(x):
    return loaded().random()


def draws_late(x, generator):
    return generator.random() if mc.evaluation_number() > N_EVALS / 2 else x[0]
