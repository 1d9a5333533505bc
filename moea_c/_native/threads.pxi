# The parallel-for that the core is handed. Its threads never enter Python, and last only for one call of the core, so
# none is there when the user's function forks.

from libc.stdlib cimport calloc, free


cdef extern from "pythread.h" nogil:
    ctypedef void *PyThread_type_lock
    PyThread_type_lock PyThread_allocate_lock()
    void PyThread_free_lock(PyThread_type_lock lock)
    bint PyThread_acquire_lock(PyThread_type_lock lock, bint waits)
    void PyThread_release_lock(PyThread_type_lock lock)
    unsigned long PyThread_start_new_thread(void (*function)(void *) noexcept nogil, void *argument)


cdef enum:
    # A thread tries a lock so often before it sleeps, for some tenths of a millisecond. Waking up takes longer than
    # most tasks do.
    TRIES = 8000
    MOST_THREADS = 16  # beyond these, the part of the work that cannot be shared sets the pace


cdef struct Helper:
    PyThread_type_lock has_task, is_done  # each is free while what it says holds
    c.moea_task task  # NULL tells it to end
    void *context
    size_t number


cdef struct Team:
    Helper *helpers[MOST_THREADS]  # by their number; NULL until one is needed
    size_t size  # the helpers from this number on are NULL


cdef void wait_for(PyThread_type_lock lock) noexcept nogil:
    for _ in range(TRIES):
        if PyThread_acquire_lock(lock, False):
            return
    PyThread_acquire_lock(lock, True)


cdef void free_helper(Helper *helper) noexcept nogil:
    if helper.has_task:
        PyThread_free_lock(helper.has_task)
    if helper.is_done:
        PyThread_free_lock(helper.is_done)
    free(helper)


cdef void serve(void *argument) noexcept nogil:
    cdef Helper *helper = <Helper *>argument
    wait_for(helper.has_task)
    while helper.task != NULL:
        helper.task(helper.context, helper.number)
        PyThread_release_lock(helper.is_done)
        wait_for(helper.has_task)
    free_helper(helper)


cdef Helper *start_helper(size_t number) noexcept nogil:
    """NULL if the system has no thread to give."""
    cdef Helper *helper = <Helper *>calloc(1, sizeof(Helper))
    if helper == NULL:
        return NULL
    helper.has_task, helper.is_done, helper.number = PyThread_allocate_lock(), PyThread_allocate_lock(), number
    if helper.has_task and helper.is_done:
        PyThread_acquire_lock(helper.has_task, True)
        PyThread_acquire_lock(helper.is_done, True)
        if PyThread_start_new_thread(serve, helper) != <unsigned long>-1:
            return helper
    free_helper(helper)
    return NULL


cdef void run_in_parallel(size_t n, c.moea_task task, void *context, void *team) noexcept nogil:
    """A task that its helper has not begun in time is done here, so a busy machine makes nobody wait for a core."""
    cdef Helper **helpers = (<Team *>team).helpers
    cdef size_t i
    (<Team *>team).size = max(n, (<Team *>team).size)
    for i in range(1, n):
        if helpers[i] == NULL:
            helpers[i] = start_helper(i)
        if helpers[i]:
            helpers[i].task, helpers[i].context = task, context
            PyThread_release_lock(helpers[i].has_task)
    task(context, 0)
    for i in range(1, n):
        if helpers[i] == NULL or PyThread_acquire_lock(helpers[i].has_task, False):
            task(context, i)
        else:
            wait_for(helpers[i].is_done)


cdef void dismiss(Team *team) noexcept nogil:
    cdef size_t i
    for i in range(team.size):
        if team.helpers[i]:
            team.helpers[i].task = NULL
            PyThread_release_lock(team.helpers[i].has_task)
            team.helpers[i] = NULL
    team.size = 0


def count_threads():
    """The cores that this process may use, within a container's quota, or fewer if OMP_NUM_THREADS says so first."""
    said = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    most = min(int(said), MOST_THREADS) if said.isdecimal() and len(said) < 10 and int(said) > 0 else MOST_THREADS
    if most == 1:
        return 1
    from loky import cpu_count

    return min(cpu_count(), most)
