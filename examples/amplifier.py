"""An amplifier's power against its bandwidth, simulated by ngspice from the netlist amplifier.cir.

Each simulation has a folder in runs/. Kill this script and start it again: it goes on from its checkpoint.
"""

from pathlib import Path

import moea_c as mc

solver = mc.Program(["ngspice", "-b", "amplifier.cir"], template=Path(__file__).with_suffix(".cir"))
result = mc.minimize(
    solver,
    bounds={
        "rc": mc.Real(200, 20e3, log=True),  # ohms
        "re": mc.Real(1, 300, log=True),
        "bias": mc.Real(0.2e-3, 10e-3, log=True),  # amperes
    },
    obj_names=["power", "bandwidth"],  # mW and Hz
    maximize={"bandwidth": True},
    constraints={"gain": (26, None), "headroom": (3, None)},  # dB and V
    workers=2,
    timeout=60,
    checkpoint="amplifier.moea",
    max_evals=30,
    seed=1,
)
print(result)
result.history.to_csv("amplifier.csv")
