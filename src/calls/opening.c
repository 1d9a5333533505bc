/* Making, opening, changing, saving and destroying an optimiser. */
#include <errno.h>
#include <stdlib.h>

#include "algorithms/registry.h"
#include "calls/handle.h"
#include "engine/options.h"
#include "storage/system.h"
#include "study/change.h"
#include "study/rebuild.h"

const char *moea_version(void)
{
    return MOEA_VERSION;
}

void moea_destroy(moea_optimizer *self)
{
    if (!self)
        return;
    moea_file_free(&self->file);
    moea_study_free(&self->study);
    free(self->run.trial.values);
    free(self->buffer);
    free(self);
}

static moea_status new_handle(moea_optimizer **optimizer, moea_error *error)
{
    bool failed = false;
    if (!optimizer)
        return moea_invalid(error, "the place for the optimiser must not be NULL");
    if (!(*optimizer = moea_resize(NULL, 1, 1, sizeof **optimizer, &failed)))
        return moea_no_memory(error, "the optimiser");
    memset(*optimizer, 0, sizeof **optimizer);
    (*optimizer)->run.began = moea_seconds_now();
    return MOEA_OK;
}

/* Gives the cause of a failure to the caller, who gets no handle. */
static moea_status handed_over(moea_optimizer **optimizer, moea_status status, moea_error *error)
{
    if (!status)
        (*optimizer)->run.hopeless_at_start = moea_count_hopeless((*optimizer)->study.engine);
    if (status && error)
        *error = (*optimizer)->error;
    if (status) {
        moea_destroy(*optimizer);
        *optimizer = NULL;
    }
    return status;
}

static moea_status init_study(moea_optimizer *self, moea_study *study, const moea_problem *problem,
                              const moea_options *options)
{
    moea_options usual;
    moea_options_init(&usual, sizeof usual, MOEA_DEFAULT);
    return moea_study_init(study, problem, options ? options : &usual, &self->host, &self->error);
}

MOEA_ENTRY(moea_status, moea_create,
           (const moea_problem *problem, const moea_options *options, moea_optimizer **optimizer, moea_error *error),
           (problem, options, optimizer, error))
{
    MOEA_TRY(new_handle(optimizer, error));
    return handed_over(optimizer, init_study(*optimizer, &(*optimizer)->study, problem, options), error);
}

MOEA_ENTRY(moea_status, moea_load, (const void *buffer, size_t length, moea_optimizer **optimizer, moea_error *error),
           (buffer, length, optimizer, error))
{
    MOEA_TRY(new_handle(optimizer, error));
    moea_optimizer *self = *optimizer;
    return handed_over(
        optimizer,
        buffer ? moea_load_study(&self->study, buffer, length, &(moea_loading){0}, &self->host, &self->error)
               : moea_invalid(&self->error, "the buffer must not be NULL"),
        error);
}

/* ---- Resuming ---- */

static moea_status rebuild_like(moea_study *study, const moea_problem *wanted)
{
    moea_revision revision;
    MOEA_TRY(moea_begin_revision(study, wanted->n_obj + wanted->n_constraints, NULL, &revision));
    revision.problem.noisy = wanted->noisy ? 1 : revision.problem.noisy;
    revision.problem.jac = wanted->jac;
    revision.problem.estimate = wanted->estimate;
    return moea_rebuild(study, &revision);
}

/* Finds whether the settings that may change on resuming differ, and if `acts`, takes them. */
static moea_status take_settings(moea_optimizer *self, const moea_study *wanted, bool acts, bool *differs)
{
    moea_study *study = &self->study;
    const moea_engine *next = wanted->engine;
    const int64_t had = study->record.history, history = moea_history_after(study, wanted);
    moea_options *options = &study->engine->search.options;
    const bool is_named = next->search.options.algorithm != MOEA_DEFAULT;
    const bool has_other_batch = is_named && next->search.options.batch != options->batch;
    const bool gets_a_name = is_named && options->algorithm == MOEA_DEFAULT; /* so that no run changes its batch */
    const bool turns_noisy = next->problem.noisy && !study->engine->problem.noisy;
    const bool needs_rebuild = turns_noisy || next->problem.jac != study->engine->problem.jac ||
                               next->problem.estimate != study->engine->problem.estimate;
    *differs = has_other_batch || gets_a_name || needs_rebuild || history != had ||
               study->may_be_noisy != wanted->may_be_noisy;
    for (int list = 0; list < MOEA_NAME_LISTS; list++)
        *differs |= wanted->names[list] && !study->names[list];
    if (!acts || !*differs)
        return MOEA_OK;
    for (int list = 0; list < MOEA_NAME_LISTS; list++)
        MOEA_TRY(moea_take_names(study, list, (const char *const *)wanted->names[list]));
    options->history = study->record.history = history;
    options->algorithm = gets_a_name ? next->search.options.algorithm : options->algorithm;
    study->may_be_noisy = wanted->may_be_noisy;
    MOEA_TRY(has_other_batch ? moea_take_batch(self, next->search.options.batch) : MOEA_OK);
    return moea_note_change(self, needs_rebuild ? rebuild_like(study, &next->problem) : MOEA_OK);
}

static moea_status read_file(moea_optimizer *self)
{
    moea_study_free(&self->study);
    return moea_read_study(&self->file, &self->study, &(moea_loading){0}, &self->host, &self->error);
}

/* Under the lock, since another process may be making the same file. */
static moea_status make_or_adjust(moea_optimizer *self, moea_study *wanted)
{
    bool differs;
    MOEA_TRY(self->study.engine ? moea_catch_up(&self->file, &self->study, false) : read_file(self));
    if (self->study.engine) {
        MOEA_TRY(moea_compare_studies(&self->study, wanted));
        MOEA_TRY(take_settings(self, wanted, true, &differs));
    } else {
        MOEA_SWAP(moea_study, *wanted, self->study);
    }
    return moea_write_changes(&self->file, &self->study, false, false);
}

static moea_status resume(moea_optimizer *self, moea_study *wanted)
{
    bool differs = true;
    MOEA_TRY(read_file(self));
    if (!wanted->engine)
        return self->study.engine ? MOEA_OK : moea_file_error(&self->error, ENOENT, self->file.path);
    if (self->study.engine) {
        MOEA_TRY(moea_compare_studies(&self->study, wanted));
        MOEA_TRY(take_settings(self, wanted, false, &differs));
    }
    if (!differs)
        return MOEA_OK;
    MOEA_TRY(moea_lock_file(self, &self->file, false));
    const moea_status status = make_or_adjust(self, wanted);
    moea_release_lock(&self->file.lock);
    return status;
}

MOEA_ENTRY(moea_status, moea_open,
           (const char *path, const moea_problem *problem, const moea_options *options, moea_optimizer **optimizer,
            moea_error *error),
           (path, problem, options, optimizer, error))
{
    MOEA_TRY(new_handle(optimizer, error));
    moea_optimizer *self = *optimizer;
    moea_study wanted = {0};
    moea_status status = path && *path ? moea_file_init(&self->file, path, &self->error)
                                       : moea_invalid(&self->error, "the path must not be NULL or empty");
    if (!status && problem && !options && !(status = read_file(self)) && self->study.engine)
        options = &self->study.engine->search.options;
    if (!status && (problem || options))
        status = init_study(self, &wanted, problem, options);
    status = status ? status : resume(self, &wanted);
    moea_study_free(&wanted);
    return handed_over(optimizer, status, error);
}

/* The default keeps what the study has chosen. For other outputs it may choose again, by the same budget. */
static moea_options with_kept_choice(moea_options options, const moea_problem *problem, const moea_engine *engine)
{
    const moea_options *old = &engine->search.options;
    const bool has_same_sizes =
        problem && problem->n_obj == engine->problem.n_obj && problem->n_constraints == engine->problem.n_constraints;
    if (options.algorithm == MOEA_DEFAULT && old->algorithm == MOEA_DEFAULT) {
        options.expected_evals = old->expected_evals;
        options.model_evals = has_same_sizes ? old->model_evals : options.model_evals;
        options.batch = old->batch;
    }
    return options;
}

static moea_status change(moea_optimizer *self, const moea_problem *problem, const moea_options *options)
{
    MOEA_TRY(moea_options_check(options, &self->error));
    const moea_options kept = with_kept_choice(*options, problem, self->study.engine);
    moea_study wanted;
    MOEA_TRY(init_study(self, &wanted, problem, &kept));
    moea_search *search = &wanted.engine->search;
    if (self->run.is_on)
        search->options.batch = moea_batch_for_workers(search, self->run.n_workers, self->run.is_asynchronous);
    const moea_status status = moea_change_study(&self->study, &wanted);
    moea_study_free(&wanted);
    if (!status) { /* it has the old sizes */
        free(self->run.trial.values);
        self->run.trial = (moea_trial){0};
    }
    return moea_note_change(self, status);
}

MOEA_HANDLE_ENTRY(moea_change, (moea_optimizer *self, const moea_problem *problem, const moea_options *options),
                  (self, problem, options))
{
    MOEA_CHANGE(self, change(self, problem, options));
}

/* ---- Saving ---- */

/* A poll comes between two proposals, when the state is whole. */
static moea_status check_may_save(moea_optimizer *self)
{
    return self->study.engine->callbacks.polling ? MOEA_OK : moea_check_idle(self);
}

MOEA_HANDLE_ENTRY(moea_save, (moea_optimizer *self, void *buffer, size_t capacity, size_t *length),
                  (self, buffer, capacity, length))
{
    MOEA_NEEDS_HANDLE(self);
    MOEA_TRY(check_may_save(self));
    if (!length)
        return moea_invalid(&self->error, "length must not be NULL");
    MOEA_TRY(buffer ? MOEA_OK : moea_refresh(self)); /* not again, or the length might no longer hold */
    *length = moea_measure_state(&self->study);
    if (buffer && capacity < *length)
        return moea_invalid(&self->error, "the buffer has %zu bytes, and %zu are needed", capacity, *length);
    if (buffer)
        moea_write_state(&self->study, buffer, *length);
    return MOEA_OK;
}

/* A row is kept if the study has its design, or has corrected it under the same id: it then has the same seed, and all
 * but a few of the others. */
static moea_status check_nothing_is_lost(moea_optimizer *self, moea_study *old, const char *path)
{
    moea_record *own = &self->study.record;
    moea_index designs = {0};
    MOEA_TRY(moea_recover_rows(&self->study));
    if (!moea_index_reserve(&designs, own->counted.count + own->given.count))
        return moea_no_memory(&self->error, "the record");
    uint64_t n_lacking = 0, n_corrected = 0, n_kept = 0;
    const bool is_akin = old->engine->search.options.seed == self->study.engine->search.options.seed;
    for (int64_t sign = -1; sign <= 1; sign += 2)
        for (size_t i = 0; i < moea_table_of(own, sign)->count; i++) {
            const moea_table *table = moea_table_of(own, sign);
            if (table->rows[i].status != MOEA_ROW_PENDING)
                *moea_index_at(&designs, moea_key_of(0, moea_values_of(table, &table->rows[i]), own->n_var)) = 1;
        }
    for (int64_t sign = -1; sign <= 1; sign += 2)
        for (size_t i = 0; i < moea_table_of(&old->record, sign)->count; i++) {
            const moea_table *table = moea_table_of(&old->record, sign);
            const moea_row *row = &table->rows[i], *same = moea_find_row(own, sign * (int64_t)row->id);
            if (row->is_loose || !moea_has_results(row))
                continue;
            const bool is_kept =
                moea_index_get(&designs, moea_key_of(0, moea_values_of(table, row), old->record.n_var));
            ++*(is_kept ? &n_kept : is_akin && same && same->status != MOEA_ROW_PENDING ? &n_corrected : &n_lacking);
        }
    moea_index_free(&designs);
    n_lacking += n_corrected > n_kept + 1 ? n_corrected : 0;
    if (old->record.history == 0 && old->engine->n_evals > self->study.engine->n_evals)
        n_lacking = old->engine->n_evals - self->study.engine->n_evals;
    return n_lacking ? moea_fail(&self->error, MOEA_OTHER_STUDY, "%s has %llu evaluations that this optimiser lacks",
                                 path, (unsigned long long)n_lacking)
                     : MOEA_OK;
}

static moea_status save_over(moea_optimizer *self, moea_file *file)
{
    moea_study old;
    moea_status status = moea_read_study(file, &old, &(moea_loading){0}, &self->host, &self->error);
    if (status == MOEA_BAD_STATE && !moea_has_study_start(file))
        status = MOEA_OK;
    if (!status && old.engine)
        status = check_nothing_is_lost(self, &old, file->path);
    moea_study_free(&old);
    moea_forget_file(file);
    return status ? status : moea_write_changes(file, &self->study, false, false);
}

MOEA_HANDLE_ENTRY(moea_save_to, (moea_optimizer *self, const char *path), (self, path))
{
    MOEA_TRY(moea_refresh(self));
    MOEA_TRY(check_may_save(self));
    if (!path || !*path)
        return moea_invalid(&self->error, "the path must not be NULL or empty");
    moea_file file;
    MOEA_TRY(moea_file_init(&file, path, &self->error));
    moea_status status = MOEA_OK;
    if (!self->file.path || strcmp(file.path, self->file.path) != 0) {
        status = moea_lock_file(self, &file, false);
        status = status ? status : save_over(self, &file);
    }
    moea_file_free(&file);
    return status;
}
