"""`moea-c run`, and studies that pass between it, `ask`, Python and C."""

import signal
from pathlib import Path

import pytest
from commanding import PLAIN, SOLVER, solve, start, study, write_study
from support import need_program, posix_only, run, unsanitized, wait_until

import moea_c as mc

pytestmark = posix_only
QUIET = "noisy = false\n" + PLAIN  # it repeats no design


def n_calls():
    return len(Path("runs/calls").read_text())


def test_run_and_ask_continue_each_other_and_lose_no_work(moea):
    write_study(QUIET, SOLVER)
    moea("ask beam.toml -n 4")
    solve(1), solve(2)
    moea("tell beam.toml 1")
    Path("runs/000003/stdout.txt").write_text("at work")
    answer = moea("run beam.toml")
    assert "from 6 evaluations" in answer.out
    assert "100%" in answer.err
    assert (n_calls(), Path("runs/000003/stdout.txt").read_text()) == (6, "at work")
    assert sorted(path.name for path in Path("runs").glob("*-*")) == ["000003-2"]
    moea("ask beam.toml --pending", 3)
    write_study(QUIET.replace("= 6", "= 7"), SOLVER)
    assert moea("ask beam.toml -n 5").out == "7\truns/000007\n"
    solve(7)
    for id in (3, 7):
        moea(f"tell beam.toml {id}")
    assert (study().n_evals, study().result().n_failed) == (7, 0)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_and_it_resumes(moea, number):
    write_study(QUIET, "case $PWD in *3) mkdir ../held && exec sleep 60; esac\n" + SOLVER)
    job = start("run", "beam.toml", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    wait_until(Path("runs/held").exists)
    assert "in use" in moea("ask beam.toml", 1).err
    job.send_signal(number)
    assert job.communicate(timeout=100)[1].splitlines()[-1].startswith("moea-c: interrupted")
    assert (job.returncode, study().n_evals) == (128 + number, 2)
    moea("run beam.toml")
    assert n_calls() == 6


def test_a_run_without_a_program_or_without_a_success_exits_with_1(moea):
    write_study()
    assert "needs a [program]" in moea("run beam.toml", 1).err
    write_study(solver=SOLVER + "exit 9")
    answer = moea("run beam.toml", 1)
    assert "exit code 9" in answer.out + answer.err


IN_C = r"""
#include <math.h>
#include <stdio.h>
#include <moea.h>

int main(void)
{
    const char *variables[] = {"depth"}, *objectives[] = {"mass", "sag"}, *constraints[] = {"stress"};
    const double lower = 1, upper = 4, least[] = {-INFINITY, -INFINITY, -INFINITY}, most[] = {INFINITY, INFINITY, 120};
    moea_problem problem;
    moea_problem_init(&problem, sizeof problem);
    problem.n_var = problem.n_constraints = 1, problem.n_obj = 2;
    problem.lower = &lower, problem.upper = &upper, problem.output_lower = least, problem.output_upper = most;
    problem.var_names = variables, problem.obj_names = objectives, problem.constraint_names = constraints;
    moea_options options;
    moea_options_init(&options, sizeof options, MOEA_ADAPTIVE);
    options.seed = 1;
    moea_optimizer *study;
    moea_error error;
    if (moea_open("beam.moea", &problem, &options, &study, &error))
        return puts(error.message), 1;
    double x;
    size_t count;
    if (moea_set_repair(study, NULL, NULL) /* a Program's rounding is not at hand here */
        || moea_ask(study, 1, &x, &count) || moea_tell(study, 1, &x, (double[]){x, -x}, (double[]){5}))
        return puts(moea_message(study)), 1;
    moea_destroy(study);
}
"""


@unsanitized
@pytest.mark.parametrize("solver", [None, SOLVER], ids=["values", "program"])
@pytest.mark.parametrize("order", ["c shell python c", "shell c python shell"])
def test_c_python_and_the_command_go_on_with_each_other_s_study(moea, order, solver):
    def shell():
        id, field = moea("ask beam.toml").rows[0]
        x = field.removeprefix("depth=")
        assert not solver or solve(int(id)) == 0
        moea(f"tell beam.toml {id}" + f" sag=-{x} mass={x} stress=5" * (not solver))

    def python():
        names = {"obj_names": ["mass", "sag"], "constraints": {"stress": (None, 120)}}
        optimizer = mc.Optimizer({"depth": (1, 4)}, **names, algorithm=mc.Adaptive(), checkpoint="beam.moea")
        (x,) = optimizer.ask(1)[0]
        optimizer.tell({"depth": x, "mass": x, "sag": -x, "stress": 5})

    write_study("seed = 1\n" + PLAIN, solver)
    Path("step.c").write_text(IN_C)
    run(need_program("cc"), "step.c", "-I", mc.get_include(), f"{mc.get_library_dir()}/libmoea.a", "-lm", "-o", "step")
    for step in order.split():
        {"c": lambda: run("./step"), "shell": shell, "python": python}[step]()
    if solver:
        moea("run beam.toml")
    table = study().result().history.to_frame()
    assert table.status.tolist() == ["ok"] * (6 if solver else 4)
    assert table.mass.tolist() == (-table.sag).tolist() == pytest.approx(table.depth.tolist(), abs=1e-3)
