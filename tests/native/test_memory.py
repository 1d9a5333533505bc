"""Memory that must stay bounded whatever the machine's speed, and limits that must be refused under a cap."""

from support import linux_only, run_python, slow, unsanitized

pytestmark = [linux_only, unsanitized]

PRELUDE = """
import resource, numpy as np, moea_c as mc

def megabytes(field):
    return int(open("/proc/self/status").read().split(field + ":")[1].split()[0]) / 1024
"""


@slow
def test_memory_is_flat_over_2000_generations_of_400_variables():
    code = """
problem = mc.problems.get("zdt1", n_var=400)
for kind in mc.Algorithm.__subclasses__():
    if kind is mc.Surrogate:  # it takes fewer variables; tests/c shows that it stops allocating
        continue
    seen = []
    def fun(X):
        seen.append(megabytes("VmRSS") if len(seen) in (500, 1999) else None)
        return problem(X)
    mc.minimize(fun, problem.bounds, vectorized=True, algorithm=kind(20), max_generations=2000, seed=1, history=False)
    print(seen[1999] - seen[500])
"""
    assert max(map(float, run_python(PRELUDE + code).split())) < 2  # keeping the designs would take 5 to 100 MB


def test_sizes_past_the_limits_or_the_memory_are_refused_and_the_handle_survives():
    code = """
optimizer = mc.Optimizer([(0, 1)] * 50, 2, seed=1)
wide, tall = np.tile([0.0, 1.0], (1_000_001, 1)), np.zeros((5_000_000, 3))
cap = int((megabytes("VmSize") + 200) * 2**20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for attempt in (
    lambda: mc.Optimizer(wide, 2),
    lambda: mc.Optimizer([(0, 1)], 1001),
    lambda: mc.Optimizer([(0, 1)], 2, n_constraints=2**62),
    lambda: mc.Optimizer(wide[:1000], 2, algorithm=mc.NSGA2(10**7)),
    lambda: optimizer.ask(2**40),
    lambda: mc.Optimizer([(0, 1)], 2, algorithm=mc.NSGA2(10**7)),
    lambda: optimizer.ask(400_000),
    lambda: mc.pareto_rank(tall),
):
    try:
        attempt()
    except (ValueError, MemoryError) as error:
        print("memory" if isinstance(error, MemoryError) else "limit")
print(np.array_equal(optimizer.ask(), mc.Optimizer([(0, 1)] * 50, 2, seed=1).ask()))
"""
    assert run_python(PRELUDE + code).split() == ["limit"] * 5 + ["memory"] * 3 + ["True"]
