"""An Optuna study with our sampler. It is kept in SQLite: run it again, or several times at once, to add trials."""

import math

import optuna

from moea_c.integrations.optuna import Sampler

CONDUCTIVITY = {"aluminium": 205, "copper": 390}  # W / (m K)
DENSITY = {"aluminium": 2700, "copper": 8900}  # kg / m^3
WIDTH, LENGTH, LEAST_GAP = 0.08, 0.1, 0.002  # m


def heat_sink(trial: optuna.Trial) -> tuple[float, float]:
    """Its conductance in W / K, and its mass in kg."""
    metal = trial.suggest_categorical("metal", list(DENSITY))
    fins = trial.suggest_int("fins", 4, 40)
    thickness = trial.suggest_float("thickness", 2e-4, 4e-3, log=True)
    height = trial.suggest_float("height", 0.01, 0.08, step=0.001)

    gap = (WIDTH - fins * thickness) / (fins - 1)
    trial.set_constraint("gap", LEAST_GAP - gap)
    convection = 40 * math.tanh(max(gap, 1e-4) / 0.004)
    mass = fins * thickness * height * LENGTH * DENSITY[metal]
    if trial.suggest_categorical("fan", [False, True]):
        speed = trial.suggest_float("air speed", 0.5, 6)  # m / s; only trials with a fan have it
        convection, mass = convection * math.sqrt(1 + speed), mass + 0.03 + 0.004 * speed**2
    decay = math.sqrt(2 * convection / (CONDUCTIVITY[metal] * thickness))
    conductance = fins * 2 * LENGTH * convection * math.tanh(decay * height) / decay
    return conductance, mass


study = optuna.create_study(
    directions=["maximize", "minimize"],
    sampler=Sampler(seed=1),
    storage="sqlite:///heat_sink.db",
    study_name="heat sink",
    load_if_exists=True,
)
study.optimize(heat_sink, n_trials=20)
for best in sorted(study.best_trials, key=lambda trial: trial.values):
    print("{:5.2f} W/K {:6.3f} kg".format(*best.values), best.params)
