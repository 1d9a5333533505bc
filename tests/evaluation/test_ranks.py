"""Runs on MPI ranks. A job is slow to start, so each makes several of the checks in on_ranks.py."""

import sys
from pathlib import Path

import pytest
from support import need, posix_only, run_on_ranks, run_python, unsanitized

import moea_c as mc

pytestmark = [posix_only, unsanitized, pytest.mark.usefixtures("in_a_scratch_folder")]
SCRIPT = Path(__file__).with_name("on_ranks.py")
need("mpi4py")


def check(n_ranks, *names):
    run_on_ranks(n_ranks, sys.executable, "-m", "mpi4py", SCRIPT, *names)  # so a failed assertion aborts the job


def test_four_ranks():
    check(
        4,
        "groups_of_any_size_give_a_serial_run",
        "mpi_without_threads_gives_a_serial_run",
        "answers_are_recorded_while_rank_0_evaluates",
        "an_exception_on_one_rank_is_raised_on_all_and_the_run_resumes",
        "a_skipped_exception_leaves_no_message_for_the_next_design",
        "a_signal_to_any_rank_ends_the_run_on_all",
        "a_mistake_on_any_rank_is_raised_on_all",
    )


def test_two_ranks():
    check(
        2,
        "every_form_of_function_gets_its_communicator",
        "a_communicator_may_be_of_a_subclass",
        "the_first_rank_decides_when_to_stop",
        "idle_ranks_sleep",
        "the_example_in_the_docs_works",
        "a_signal_ends_a_long_evaluation_which_has_not_failed",
        "a_signal_to_an_idle_rank_ends_the_run",
        "studies_of_single_ranks_need_no_declaration",
        "a_communicator_is_found_wherever_fun_keeps_it",
    )


def test_a_job_whose_ranks_wait_for_one_that_has_raised_is_aborted_and_keeps_what_has_finished():
    printed = run_on_ranks(4, sys.executable, SCRIPT, "a_rank_raises_while_rank_0_waits_for_it", succeeds=False)
    assert "ArithmeticError: diverged" in printed
    assert "fun has raised on rank 1" in printed
    assert mc.Optimizer.load("stuck.moea").n_evals == 7


def test_a_job_whose_ranks_would_mix_their_searches_ends_with_an_error():
    printed = run_on_ranks(2, sys.executable, SCRIPT, "every_rank_runs_its_own_search", succeeds=False)
    assert "pass workers=mc.Ranks(comm) on every rank" in printed


def test_mpi_is_not_loaded_before_a_run_needs_it():
    run_python("import sys, moea_c as mc; mc.Ranks(per_design=2); assert 'mpi4py' not in sys.modules")
