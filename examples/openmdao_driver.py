"""An OpenMDAO model with our driver: a closed tank that holds 2 m^3, with little steel and a small footprint."""

import openmdao.api as om

from moea_c.integrations.openmdao import Driver

problem = om.Problem(reports=False)
tank = om.ExecComp(
    ["volume = pi * radius**2 * height", "steel = 2 * pi * radius * (radius + height)", "footprint = pi * radius**2"],
    **{name: {"units": "m"} for name in ("radius", "height")},
    **{name: {"units": "m**2"} for name in ("steel", "footprint")},
    volume={"units": "m**3"},
)
problem.model.add_subsystem("tank", tank, promotes=["*"])
problem.model.add_design_var("radius", lower=200, upper=1500, units="mm", ref=1000)
problem.model.add_design_var("height", lower=0.5, upper=4)
problem.model.add_constraint("volume", equals=2000, units="L", ref=2000)
problem.model.add_objective("steel")
problem.model.add_objective("footprint")

problem.driver = Driver(max_evals=150, seed=1)
problem.driver.add_recorder(om.SqliteRecorder("cases.sql"))
problem.setup()
problem.run_driver()
problem.cleanup()

print(problem.driver.front)
print("The model is left at a radius of", problem.get_val("radius", units="mm").round(), "mm")
