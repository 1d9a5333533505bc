"""The loop of every run: ask the study, have the designs evaluated, and tell it the answers.

The core decides what to evaluate, when to check the function, and when the budget is spent.
"""

from __future__ import annotations

import contextlib
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter
from typing import Any

from .._evaluation.answer import WORKER_DIED, WORKER_STOPPED, Answer, Request
from .._evaluation.evaluators import LONGEST_WAIT, STOPPED, BatchEvaluator, CompiledEvaluator, PointEvaluator
from .._evaluation.generators import Comparison
from .._evaluation.sources import CHUNK_SECONDS, Here, Source
from .._evaluation.unraisable import call_checked
from .._native.core import constants
from .._study.study import Study
from .._tables.inputs import warn
from .._tables.messages import MisfitError
from .derivatives import Supply, stacked
from .monitor import Monitor, OutOfTimeError
from .recording import Recorder

_HOPELESS_DEATHS = 8


class Loop:
    def __init__(self, study: Study, recorder: Recorder, source: Source, monitor: Monitor) -> None:
        self._study, self._recorder, self._source, self._monitor = study, recorder, source, monitor
        self._evaluator, self._interrupts = source.evaluator, monitor.interrupts
        self._again: deque[Request] = deque()  # designs that a request has left without an answer
        self._n_given_up, self._has_answers = 0, False
        self._generators, self._supply = Comparison(), Supply()

    def run(self) -> None:
        """After an exception, the evaluations that are running are waited for and kept. A signal ends them."""
        try:
            try:
                self._monitor.check()
                while self._start_requests():
                    if finished := self._source.wait():
                        self._record(*finished)
                    self._monitor.check()
            except Exception:
                self._finish_running()
                raise
        except BaseException:
            for finished in self._source.abandon():
                with contextlib.suppress(Exception):  # the first error is already on its way
                    self._record_successes(*finished)
            raise
        self._source.close()
        self._supply.close()

    def _finish_running(self) -> None:
        while self._source.n_running:
            with contextlib.suppress(Exception):  # the first error is already on its way
                self._source.wind_down()
            with contextlib.suppress(Exception):
                if finished := self._source.wait():
                    self._record(*finished)

    # ---- Asking ----

    def _start_requests(self) -> bool:
        """Returns whether any is running."""
        source, monitor = self._source, self._monitor
        try:
            while not monitor.stop_reason and source.has_room():
                self._interrupts.check()
                if self._hurry():
                    monitor.check()
                elif request := self._next_request():
                    monitor.check_time()
                    source.start(request, self._recorder.n_obj, monitor.seconds_left())
                else:
                    break
        except OutOfTimeError:
            monitor.check()
        if monitor.stop_reason and source.n_running:
            source.wind_down()
        return source.n_running > 0

    def _next_request(self) -> Request | None:
        source, monitor = self._source, self._monitor
        if self._again:
            request = self._again.popleft()
            if (n := source.rows_for(len(request.ids), monitor.seconds_left())) < len(request.ids):
                self._again.appendleft(request.part(slice(n, None)))
            return request.part(slice(n))
        with self._study.lock:
            self._study.advise()
            if not source.n_running:
                monitor.advice.consider_workers(self._study.engine)
            waiting = monitor.allowance(self._study.engine.batch_size())
            waiting = min(waiting, self._rows_to_control() or waiting)
            n = 1 if self._recorder.asks_singly else source.rows_for(waiting, monitor.seconds_left())
            X, ids, stop = self._study.engine.next(monitor.core_budget, min(n, waiting))
            wanted = self._study.engine.wants_jac(ids) if self._evaluator.jac else None
        monitor.stop_for(stop)
        return Request(X, ids, wanted) if len(X) else None

    def _rows_to_control(self) -> int:
        """A request in this thread ends at the control. Otherwise the clock would decide when noise is found."""
        if not isinstance(self._source, Here) or not isinstance(self._evaluator, PointEvaluator):
            return 0
        return max(0, constants.CONTROL_ID - self._study.engine.counts()[0])

    # ---- The same steps with nothing between them, which a cheap function needs ----

    def _hurry(self) -> bool:
        """Make a chunk of evaluations in this thread, if the run is that plain. Returns whether it is."""
        source, evaluator = self._source, self._evaluator
        if not isinstance(source, Here) or evaluator.journalled or self._again or not self._recorder.n_obj:
            return False
        if (evaluator.setup and not self._has_answers) or self._rows_to_control():
            return False
        if not isinstance(evaluator, CompiledEvaluator):
            self._hurry_in_python(source)
        elif evaluator.skip_errors:
            return False
        else:
            self._hurry_in_c(source, evaluator)
        return True

    def _hurry_in_c(self, source: Here, evaluator: CompiledEvaluator) -> None:
        engine, monitor, start = self._study.engine, self._monitor, perf_counter()
        most = source.chunk.rows_within(monitor.seconds_left())
        with self._study.lock:
            self._study.advise()
            most = min(most, engine.batch_size()) if monitor.callback else most
            n, stop = call_checked(evaluator.address, evaluator.user_data, engine.run, monitor.core_budget, most)
        source.chunk.observe(n, perf_counter() - start)
        monitor.stop_for(stop)

    def _hurry_in_python(self, source: Here) -> None:
        """It ends at an answer that needs attention."""
        engine, lock, monitor, interrupts = self._study.engine, self._study.lock, self._monitor, self._interrupts
        evaluator, call, n_obj, layout = self._evaluator, source.call, self._recorder.n_obj, self._recorder.layout
        jac, is_timed, allow = evaluator.jac, evaluator.recorded, interrupts.allow
        evaluate: Callable[..., Any] = evaluator.evaluate
        if type(evaluator) is BatchEvaluator and not jac and evaluator.outputs.layout == layout:
            evaluate = evaluator.values
        budget, deadline = monitor.core_budget, min(perf_counter() + CHUNK_SECONDS, monitor.deadline)
        with lock:
            self._study.advise()
        while True:
            with lock:
                X, ids, stop = engine.next(budget)
                call.ids, call.wanted = ids, engine.wants_jac(ids) if jac else None
            if stop:
                return monitor.stop_for(stop)
            if (start := perf_counter()) >= monitor.deadline:
                raise OutOfTimeError
            answer = allow(evaluate, X, n_obj, deadline, call)
            end = perf_counter()
            if type(answer) is tuple and not interrupts.received:
                with lock:
                    engine.tell(None, answer[0], answer[1], None, end - start if is_timed else None, ids)
            else:
                answer = Answer(answer[0], answer[1], layout=layout) if type(answer) is tuple else answer
                answer.seconds = end - start
                if not self._is_usual(answer, (len(X), n_obj)):
                    return self._record(Request(X, ids, call.wanted), answer)
                seconds = answer.seconds if answer.times is None else answer.times
                J = stacked(answer, engine) if jac else None
                with lock:
                    engine.tell(None, answer.F, answer.G, answer.extras, seconds, ids, None, None, J)
            if end >= deadline or monitor.callback:
                return None

    def _is_usual(self, answer: Answer, shape: tuple[int, int | None]) -> bool:
        if answer.errors or answer.error or answer.units or answer.draws or self._interrupts.received:
            return False
        is_whole = answer.F.shape == shape and answer.layout == self._recorder.layout and answer.order is None
        return is_whole and (not self._evaluator.jac or self._supply.is_proven)

    # ---- Telling ----

    def _record(self, request: Request, answer: Answer) -> None:
        """Raises the answer's error, or that of a signal."""
        if self._interrupts.received:
            self._record_successes(request, answer)
            if isinstance(answer.error, KeyboardInterrupt):
                raise answer.error
            self._interrupts.check()
        request = request if answer.order is None else request.part(answer.order)
        self._tell(request, answer)
        if answer.error is not None:
            raise answer.error
        self._supply.observe(answer)
        self._has_answers = self._has_answers or len(answer.F) > 0
        if len(answer.F) < len(request.ids):
            self._put_back(request.part(slice(len(answer.F), None)), answer.setback)
        if answer.draws:
            self._generators.refuse_repeats(answer.draws, answer.seconds)

    def _record_successes(self, request: Request, answer: Answer) -> None:
        """What interrupts the run may have caused the failures, so those are left to be evaluated again."""
        request, is_good = request if answer.order is None else request.part(answer.order), ~answer.failed()
        self._tell(request.part(slice(len(is_good))).part(is_good), answer.only(is_good))

    def _tell(self, request: Request, answer: Answer) -> None:
        try:
            self._recorder.tell(request.ids, self._evaluator.vetted(answer))
        except MisfitError as error:
            self._recorder.tell(request.ids, answer := self._evaluator.after_misfit(answer, error))
        self._monitor.observe(answer)

    def _put_back(self, request: Request, setback: str | None) -> None:
        """After a setback a request is halved until the design at fault stands alone, and that gets a second chance.
        So exactly the bad designs fail, however the work was cut up."""
        n = len(request.ids)
        if setback is None and n > 1 and not self._again and not self._source.n_running:
            with self._study.lock:
                self._study.engine.recall()  # so that the core may check the function before they are evaluated
        elif setback is None:
            self._again.appendleft(request)
        elif n > 1:
            self._again.extendleft([request.part(slice(n // 2, None)), request.part(slice(n // 2))])
        elif not request.retried:
            self._again.appendleft(replace(request, retried=True))
        else:
            self._give_up(request, setback)

    def _give_up(self, request: Request, setback: str) -> None:
        if setback in (STOPPED, WORKER_STOPPED) and self._evaluator.journalled:
            self._interrupts.allow(time.sleep, LONGEST_WAIT)  # a scheduler may be signalling the processes in turn
        self._n_given_up += 1
        if setback in (WORKER_DIED, WORKER_STOPPED) and self._n_given_up >= _HOPELESS_DEATHS and not self._has_answers:
            raise RuntimeError("every worker died before it gave an answer; try fun with workers=1 and no timeout")
        if self._n_given_up == 1:
            warn(f"{setback} twice on the design {request.X[0]}, which counts as failed", RuntimeWarning)
        self._tell(request, self._evaluator.cut_off(int(request.ids[0]), self._recorder.n_obj, f"{setback} twice"))
