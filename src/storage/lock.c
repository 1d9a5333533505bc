#include "storage/lock.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "storage/system.h"

/* A new holder takes a moment to write its name over that of a killed one. So a name counts only once it has been read
 * so many times in a row: for a run that lives, and for a holder that has died. Without locks, a call on another
 * machine is taken to have died after some minutes, and one that has not written its name after two seconds. */
enum { LONGEST_PAUSE = 20, SIGHTINGS_OF_RUN = 8, SIGHTINGS_OF_DEAD = 25, SIGHTINGS_OF_STRANGER = 15000 };
enum { SIGHTINGS_OF_NAMELESS = 100 };

/* "run" or "call", the process, a token and the machine, padded so that each covers the last. */
typedef struct {
    char text[160];
} holder;

moea_status moea_file_error(moea_error *error, int system, const char *path)
{
    error->system = system;
    return moea_fail(error, MOEA_FILE_ERROR, "%s: %s", path, strerror(system));
}

static holder this_holder(const moea_lock *lock, bool is_for_run)
{
    holder own = {{0}};
    char machine[100];
    moea_machine_name(machine, sizeof machine);
    snprintf(own.text, sizeof own.text, "%s %ld %p-%.0f on %s", is_for_run ? "run" : "call", moea_process_number(),
             (const void *)lock, 1e6 * moea_seconds_now(), machine);
    return own;
}

static holder holder_at(const char *path)
{
    holder found = {{0}};
    size_t count;
    int file;
    if (moea_open_file(path, MOEA_TO_READ, &file) == 0) {
        moea_read_file(file, 0, found.text, sizeof found.text - 1, &count);
        moea_close_file(file);
    }
    return found;
}

static bool is_on_same_machine(const holder *one, const holder *other)
{
    const char *a = strstr(one->text, " on "), *b = strstr(other->text, " on ");
    return a && b && strcmp(a, b) == 0;
}

/* On POSIX the file must go while it is locked. Windows removes it only when nobody has it open. */
static void give_up_file(const moea_lock *lock, bool is_ours)
{
    const bool is_left = is_ours && moea_remove_file(lock->path) != 0;
    moea_close_file(lock->file);
    if (is_left)
        moea_remove_file(lock->path);
}

/* The last holder may have removed the file that we opened. Reading our name back would not do: SMB refuses that. */
static bool is_still_there(const moea_lock *lock)
{
    int file;
    if (moea_open_file(lock->path, MOEA_TO_READ, &file) != 0)
        return false;
    const bool is_same = moea_is_same_file(file, lock->file);
    moea_close_file(file);
    return is_same;
}

/* Makes the path that of the lock's other kind. */
static const char *switch_kind(moea_lock *lock)
{
    char *kind = lock->path + strlen(lock->path) - strlen("held");
    memcpy(kind, strcmp(kind, "held") == 0 ? "lock" : "held", strlen("held"));
    return lock->path;
}

/* Some machines may have locks where others have none, so each writes its name and then looks for the other kind. */
static holder holder_of_other_kind(moea_lock *lock)
{
    const holder found = holder_at(switch_kind(lock));
    switch_kind(lock);
    return found;
}

/* 0 if it is now held, and EAGAIN if another has it. */
static int try_to_take(moea_lock *lock, const holder *own, bool *has_locks)
{
    int error = moea_open_file(lock->path, *has_locks ? MOEA_TO_SHARE : MOEA_TO_CREATE, &lock->file);
    if (error)
        return error == EEXIST ? EAGAIN : error;
    if (*has_locks && (error = moea_try_to_lock(lock->file)) && error != EAGAIN) {
        moea_close_file(lock->file);
        if (!holder_at(lock->path).text[0])
            moea_remove_file(lock->path);
        switch_kind(lock);
        *has_locks = false;
        return try_to_take(lock, own, has_locks);
    }
    error = error ? error : moea_write_file(lock->file, own->text, sizeof own->text - 1);
    if (!error && !*has_locks) /* so that other machines see the name */
        error = moea_sync_file(lock->file);
    if (!error && !is_still_there(lock))
        error = EAGAIN;
    if (!error && holder_of_other_kind(lock).text[0]) {
        give_up_file(lock, true);
        return EAGAIN;
    }
    if (error)
        give_up_file(lock, error != EAGAIN);
    return error;
}

static moea_status wait_for_lock(moea_lock *lock, const char *study_path, bool is_for_run, moea_waiting wait,
                                 void *context, moea_error *error)
{
    const holder own = this_holder(lock, is_for_run);
    holder last = {{0}};
    bool has_locks = true;
    for (unsigned attempt = 0, sightings = 0;; attempt++) {
        const int refusal = try_to_take(lock, &own, &has_locks);
        if (refusal != EAGAIN)
            return refusal ? moea_file_error(error, refusal, study_path) : MOEA_OK;
        const bool is_mixed = !holder_at(lock->path).text[0] && holder_of_other_kind(lock).text[0];
        const bool ends_by_itself = has_locks && !is_mixed; /* when the holder dies */
        const holder other = holder_at(is_mixed ? switch_kind(lock) : lock->path);
        const char *number = strchr(other.text, ' ');
        const bool is_near = is_on_same_machine(&own, &other), is_run = strncmp(other.text, "run", 3) == 0;
        const bool has_died = is_near && number && moea_has_ended(strtol(number, NULL, 10));
        sightings = strcmp(other.text, last.text) == 0 ? sightings + 1 : 0;
        last = other;
        if (is_run && !has_died && sightings >= SIGHTINGS_OF_RUN)
            return moea_fail(error, MOEA_IN_USE,
                             "%s is in use by another run; stop that one, or choose another path%s%s", study_path,
                             ends_by_itself || is_near ? "" : ". If it has ended, delete ",
                             ends_by_itself || is_near ? "" : lock->path);
        /* A process that a killed holder had forked still has its lock. */
        const unsigned patience = other.text[0] ? SIGHTINGS_OF_STRANGER : SIGHTINGS_OF_NAMELESS;
        if (has_died ? sightings >= SIGHTINGS_OF_DEAD : !ends_by_itself && !is_near && sightings >= patience)
            moea_remove_file(lock->path);
        if (is_mixed)
            switch_kind(lock);
        MOEA_TRY(wait(context));
        moea_pause(MOEA_MIN(attempt + 1, LONGEST_PAUSE));
    }
}

moea_status moea_take_lock(moea_lock *lock, const char *study_path, bool is_for_run, moea_waiting wait, void *context,
                           moea_error *error)
{
    *lock = (moea_lock){.path = moea_path_with(study_path, ".lock"), .process = moea_process_number()};
    if (!lock->path)
        return moea_no_memory(error, "a path");
    const moea_status status = wait_for_lock(lock, study_path, is_for_run, wait, context, error);
    if (status) {
        free(lock->path);
        lock->path = NULL;
    }
    return status;
}

void moea_release_lock(moea_lock *lock)
{
    if (!lock->path)
        return;
    give_up_file(lock, lock->process == moea_process_number());
    free(lock->path);
    lock->path = NULL;
}
