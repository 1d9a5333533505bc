/* test_processes, on a file system without locks. */
#define WITHOUT_LOCKS
#include "test_processes.c"
