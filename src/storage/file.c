#include "storage/file.h"

#include <errno.h>
#include <stdlib.h>

#include "engine/callbacks.h"
#include "storage/system.h"

/* The journal is folded when it outgrows both this and the state, so that writing stays linear. */
enum { JOURNAL_BYTES = MOEA_SIZE(1 << 20, 1 << 10) };

/* Entries reach the system at once, which survives a kill. Forcing each to the disk would take milliseconds. */
#define SYNC_SECONDS 1.0

moea_status moea_file_init(moea_file *file, const char *path, moea_error *error)
{
    *file = (moea_file){.path = moea_real_path(path), .needs_rewriting = true, .synced = -INFINITY};
    return file->path ? MOEA_OK : moea_no_memory(error, "a path");
}

void moea_file_free(moea_file *file)
{
    int descriptor;
    if (file->is_unsynced && moea_open_file(file->path, MOEA_TO_APPEND, &descriptor) == 0) {
        moea_sync_file(descriptor);
        moea_close_file(descriptor);
    }
    moea_release_lock(&file->lock);
    free(file->path);
    free(file->entries);
    *file = (moea_file){0};
}

void moea_forget_file(moea_file *file)
{
    file->state_size = file->end = file->n_bytes = 0;
    file->needs_rewriting = true;
}

/* ---- Reading ---- */

typedef struct {
    bool exists, is_replaced;
    uint8_t *bytes; /* all of a file that is replaced, and otherwise the new ones */
    size_t count;
} news;

static int read_news(const moea_file *file, int descriptor, news *found)
{
    uint8_t checksum[MOEA_CHECKSUM_SIZE];
    uint64_t size;
    size_t count = 0;
    int error = moea_size_of_file(descriptor, &size);
    if (!error && file->state_size > 0 && size >= file->end)
        error = moea_read_file(descriptor, file->state_size - sizeof checksum, checksum, sizeof checksum, &count);
    if (error)
        return error;
    found->is_replaced = count != sizeof checksum || memcmp(checksum, file->checksum, sizeof checksum) != 0;
    const uint64_t start = found->is_replaced ? 0 : file->end;
    if (size == start && !found->is_replaced)
        return 0;
    bool failed = size - start > SIZE_MAX / 4;
    found->bytes = failed ? NULL : moea_resize(NULL, (size_t)(size - start), 1, 1, &failed);
    return failed ? ENOMEM : moea_read_file(descriptor, start, found->bytes, (size_t)(size - start), &found->count);
}

/* found->bytes must be freed whatever the outcome. */
static moea_status find_news(const moea_file *file, news *found, moea_error *error)
{
    int descriptor, refusal = moea_open_file(file->path, MOEA_TO_READ, &descriptor);
    *found = (news){.exists = !refusal};
    if (!refusal) {
        refusal = read_news(file, descriptor, found);
        moea_close_file(descriptor);
    }
    if (refusal == ENOMEM)
        return moea_no_memory(error, "the file");
    return refusal && refusal != ENOENT ? moea_file_error(error, refusal, file->path) : MOEA_OK;
}

static void note_state(moea_file *file, const uint8_t *bytes, size_t state_size, size_t end)
{
    memcpy(file->checksum, bytes + state_size - MOEA_CHECKSUM_SIZE, MOEA_CHECKSUM_SIZE);
    file->state_size = state_size;
    file->end = end;
    file->n_bytes = 0;
}

static moea_status load(moea_file *file, const news *found, moea_study *study, moea_loading *loading, moea_host *host,
                        moea_error *error)
{
    MOEA_TRY(moea_load_study(study, found->bytes, found->count, loading, host, error));
    note_state(file, found->bytes, loading->state_size, loading->is_older ? found->count : loading->end);
    file->needs_rewriting = loading->is_older || loading->end < found->count;
    return MOEA_OK;
}

moea_status moea_read_study(moea_file *file, moea_study *study, moea_loading *loading, moea_host *host,
                            moea_error *error)
{
    news found;
    *study = (moea_study){0};
    moea_forget_file(file);
    moea_status status = find_news(file, &found, error);
    if (!status && found.exists)
        status = load(file, &found, study, loading, host, error);
    free(found.bytes);
    return status;
}

bool moea_has_study_start(const moea_file *file)
{
    static const char start[] = "MOEA-";
    char found[sizeof start] = {0};
    size_t count;
    int descriptor;
    if (moea_open_file(file->path, MOEA_TO_READ, &descriptor) == 0) {
        moea_read_file(descriptor, 0, found, sizeof start - 1, &count);
        moea_close_file(descriptor);
    }
    return strcmp(found, start) == 0;
}

/* The caller's arrays have the old sizes, so a study with others cannot take this one's place. */
static moea_status load_again(moea_file *file, const news *found, moea_study *study)
{
    moea_engine *old = study->engine;
    moea_study next;
    MOEA_TRY(load(file, found, &next, &(moea_loading){0}, old->host, old->error));
    const moea_problem *a = &old->problem, *b = &next.engine->problem;
    const moea_status status = a->n_var == b->n_var && a->n_obj == b->n_obj && a->n_constraints == b->n_constraints &&
                                       old->search.options.seed == next.engine->search.options.seed
                                   ? moea_take_callbacks(next.engine, &old->callbacks)
                                   : moea_fail(old->error, MOEA_OTHER_STUDY,
                                               "%s now has another study, or other outputs; open it again", file->path);
    if (status)
        moea_forget_file(file);
    else
        MOEA_SWAP(moea_study, next, *study);
    moea_study_free(&next);
    return status;
}

static moea_status replay(moea_file *file, const news *found, moea_study *study)
{
    moea_stream stream = {.in = found->bytes, .size = found->count};
    const moea_status status = moea_replay(study, &stream, NULL);
    file->end += stream.at;
    file->needs_rewriting = stream.at < found->count;
    if (status)
        moea_forget_file(file);
    return status;
}

moea_status moea_catch_up(moea_file *file, moea_study *study, bool is_refused)
{
    news found;
    moea_status status = find_news(file, &found, study->engine->error);
    const bool is_torn_as_before = file->needs_rewriting && !found.is_replaced && is_refused;
    if (!status && !found.exists)
        file->needs_rewriting = true;
    else if (!status && found.bytes && is_refused && !is_torn_as_before)
        status = moea_fail(study->engine->error, MOEA_IN_USE,
                           "%s is in use by another run, which the file system's locks did not keep out", file->path);
    else if (!status && found.bytes && !is_refused)
        status = found.is_replaced ? load_again(file, &found, study) : replay(file, &found, study);
    free(found.bytes);
    return status;
}

/* ---- Writing ---- */

void moea_add_entry(moea_file *file, moea_study *study, moea_entry entry)
{
    moea_stream stream = {.at = file->n_bytes};
    moea_write_entry(&stream, study, entry);
    bool failed = false;
    if (stream.at > file->capacity) {
        file->entries = moea_resize(file->entries, 2 * stream.at, 1, 1, &failed);
        file->capacity = failed ? file->capacity : 2 * stream.at;
    }
    file->needs_rewriting |= failed;
    if (failed)
        return;
    stream = (moea_stream){.out = file->entries, .size = stream.at, .at = file->n_bytes};
    moea_write_entry(&stream, study, entry);
    file->n_bytes = stream.at;
}

static int write_whole(const char *path, moea_access access, const void *bytes, size_t size, bool syncs)
{
    int descriptor, error = moea_open_file(path, access, &descriptor);
    if (error)
        return error;
    error = moea_write_file(descriptor, bytes, size);
    error = error || !syncs ? error : moea_sync_file(descriptor);
    const int closing = moea_close_file(descriptor);
    return error ? error : closing;
}

static int rewrite(moea_file *file, moea_study *study)
{
    const size_t size = moea_measure_state(study);
    bool failed = false;
    uint8_t *bytes = moea_resize(NULL, size, 1, 1, &failed);
    char *draft = moea_path_with(file->path, ".tmp");
    int error = bytes && draft ? 0 : ENOMEM;
    if (!error) {
        moea_write_state(study, bytes, size);
        error = write_whole(draft, MOEA_TO_OVERWRITE, bytes, size, true);
        error = error ? error : moea_replace_file(draft, file->path);
        if (error)
            moea_remove_file(draft);
    }
    if (!error) {
        note_state(file, bytes, size, size);
        file->needs_rewriting = file->is_unsynced = false;
    }
    free(bytes);
    free(draft);
    return error;
}

static int append(moea_file *file)
{
    const double now = moea_seconds_now();
    const bool syncs = now - file->synced >= SYNC_SECONDS;
    const int error = write_whole(file->path, MOEA_TO_APPEND, file->entries, file->n_bytes, syncs);
    file->needs_rewriting = error != 0; /* a part of them may be there */
    if (!error) {
        file->end += file->n_bytes;
        file->n_bytes = 0;
        file->synced = syncs ? now : file->synced;
        file->is_unsynced = !syncs;
    }
    return error;
}

/* The entries go first, so a fold that fails loses nothing: a reader on Windows may be in its way, or the disk may have
 * no room for a second copy. */
moea_status moea_write_changes(moea_file *file, moea_study *study, bool may_fold, bool must_fold)
{
    const int error = file->needs_rewriting ? rewrite(file, study) : file->n_bytes ? append(file) : 0;
    const uint64_t journal = file->end - file->state_size;
    if (!error && may_fold && journal > (must_fold ? 0 : MOEA_MAX(file->state_size, JOURNAL_BYTES)))
        rewrite(file, study);
    if (error == ENOMEM)
        return moea_no_memory(study->engine->error, "the file");
    return error ? moea_file_error(study->engine->error, error, file->path) : MOEA_OK;
}
