/* One writer at a time for a study's file. A call waits for another call, and is refused while a run has the file.
 *
 * The lock is the system's, on a file beside the study that names its holder, so it goes when that process dies. On a
 * file system without locks, the lock is that a second such file exists. */
#ifndef MOEA_LOCK_H
#define MOEA_LOCK_H

#include "base/error.h"

typedef struct {
    char *path; /* NULL unless it is held */
    int file;
    long process;
} moea_lock;

/* `wait` is called between the attempts, and any status but MOEA_OK ends them. */
typedef moea_status (*moea_waiting)(void *context);
moea_status moea_take_lock(moea_lock *lock, const char *study_path, bool is_for_run, moea_waiting wait, void *context,
                           moea_error *error);

/* It need not be held. */
void moea_release_lock(moea_lock *lock);

/* Fails with MOEA_FILE_ERROR. */
moea_status moea_file_error(moea_error *error, int system, const char *path);

#endif
