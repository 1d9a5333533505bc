"""Long calls of compiled code that a signal can cut short."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import numpy as np

_T = TypeVar("_T")
_WAKE_SECONDS = 0.1  # on Windows no signal ends a wait for a lock


def interruptibly(is_long: bool, function: Callable[..., _T], *arguments: Any) -> _T:
    """Call a function that releases the GIL, reads only its arguments and changes nothing.

    Python handles signals only between the main thread's own steps, so a long call runs on another thread. If a handler
    raises meanwhile, that thread finishes alone, on its own copies of the arrays.
    """
    if not is_long or threading.current_thread() is not threading.main_thread():
        return function(*arguments)
    copies = [value.copy() if isinstance(value, np.ndarray) else value for value in arguments]
    outcome: Future[_T] = Future()

    def call() -> None:
        try:
            outcome.set_result(function(*copies))
        except BaseException as error:
            copies.clear()  # the error's traceback would keep them, and they may be why memory has run out
            outcome.set_exception(error.with_traceback(None))

    thread = threading.Thread(target=call, daemon=True)
    thread.start()
    while not outcome.done():
        thread.join(_WAKE_SECONDS)
    return outcome.result()
