/* A study's file: a state, and a journal that grows until it is folded into a new state.
 *
 * The file is only appended to, or replaced in one step, so a reader needs no lock. It is opened anew for each call,
 * which is when a network file system shows what others have written.
 *
 * An ask, a tell or a recall appends an entry; in a run, an ask's entry waits for the next tell. A new state is
 * written after any other change, at the first change to a torn or older file, when the journal outgrows both the
 * state and 1 MiB, and when a run ends. The last two wait while a run's latest failures may be an outage's. */
#ifndef MOEA_FILE_H
#define MOEA_FILE_H

#include "storage/journal.h"
#include "storage/lock.h"
#include "storage/saving.h"

typedef struct {
    char *path; /* NULL for a study that has no file */
    moea_lock lock;

    /* How far the study has taken the file in. The length and the checksum of its state tell it from one that replaces
     * it. */
    uint64_t state_size, end;
    uint8_t checksum[MOEA_CHECKSUM_SIZE];
    bool needs_rewriting; /* entries cannot be appended, since it is torn, older or absent, or the study has been
                             rebuilt */

    uint8_t *entries; /* that are not written yet */
    size_t n_bytes, capacity;
    double synced; /* when it was last forced to the disk */
    bool is_unsynced;
} moea_file;

moea_status moea_file_init(moea_file *file, const char *path, moea_error *error);
void moea_file_free(moea_file *file);

/* The study in the file, with `loading` as for moea_load_study. If there is no file, study->engine stays NULL. */
moea_status moea_read_study(moea_file *file, moea_study *study, moea_loading *loading, moea_host *host,
                            moea_error *error);

/* Whether the file starts as a study or a saved result does, even if it cannot be read. */
bool moea_has_study_start(const moea_file *file);

/* Takes in what others have written. With `is_refused`, that they have is an error. */
moea_status moea_catch_up(moea_file *file, moea_study *study, bool is_refused);

/* Keeps an entry for the next write. */
void moea_add_entry(moea_file *file, moea_study *study, moea_entry entry);

/* For the holder of the lock, who has caught up. The journal is folded if it `may_fold` and is long, or `must_fold`. */
moea_status moea_write_changes(moea_file *file, moea_study *study, bool may_fold, bool must_fold);

/* The file no longer has what the study has. So the next catching up reads it anew. */
void moea_forget_file(moea_file *file);

#endif
