/* Loads arbitrary bytes, as they are and again with their checksums mended, and runs whatever loads. */
#include "support.h"

#include "base/stream.h"

enum { HEADER_SIZE = 20, LENGTH_AT = 12 };

static void mend_checksum(uint8_t *bytes, size_t start, size_t end)
{
    moea_transfer_checksum(&(moea_stream){.out = bytes, .size = end + 4, .at = end}, start);
}

static void mend_journal(uint8_t *bytes, size_t at, size_t size, size_t width)
{
    while (size - at >= 16) {
        uint32_t kind;
        uint64_t length = 0;
        memcpy(&kind, bytes + at, sizeof kind);
        const size_t head = kind == 3 ? 12 : 8; /* kinds 1 and 2 are the short entries, which count designs */
        memcpy(&length, bytes + at + 4, head - 4);
        mend_checksum(bytes, at, at + head);
        at += head + 4;
        if (kind == 1)
            continue;
        length *= kind == 3 ? 1 : width * 8;
        if (size - at < 4 || length > size - at - 4)
            return;
        mend_checksum(bytes, at, at + (size_t)length);
        at += (size_t)length + 4;
    }
}

/* Returns the values in a row, or 0 if the bytes do not load. */
static size_t exercise(const uint8_t *bytes, size_t size)
{
    moea_optimizer *optimizer, *again;
    moea_problem problem;
    moea_progress progress = {.size = sizeof progress};
    if (moea_load(bytes, size, &optimizer, &(moea_error){.system = 0}) != MOEA_OK)
        return 0;
    moea_problem_init(&problem, sizeof problem);
    CHECK(moea_describe(optimizer, &problem, NULL) == MOEA_OK && moea_get_progress(optimizer, &progress) == MOEA_OK);
    size_t count, length;
    moea_set_repair(optimizer, NULL, NULL);
    moea_get_trace(optimizer, 0, NULL, NULL, &count);
    moea_is_advancing(optimizer, &(int){0});
    moea_get_front(optimizer, 1, NULL, NULL, NULL, &count, NULL);
    moea_options options = {.size = sizeof options};
    const moea_budget budget = budget_of(progress.n_evals + 25);
    moea_set_estimate(optimizer, evaluate, NULL, MOEA_AUTO); /* refused unless the study has one */
    if (problem.jac)
        moea_run_jac(optimizer, differentiate, NULL, &budget, NULL);
    else
        moea_run(optimizer, evaluate, NULL, &budget, NULL);
    if (size % 4 == 0 && moea_describe(optimizer, &problem, &options) == MOEA_OK)
        moea_change(optimizer, &problem, &options); /* which rebuilds the search from whatever record was read */
    moea_get_front(optimizer, 1, NULL, NULL, NULL, &count, NULL);
    moea_get_history(optimizer, 1, NULL, NULL, NULL, &count);
    for (int part = MOEA_PART_FRONT; part <= MOEA_PART_KNOWN; part++) {
        const char *extra = NULL, *error = NULL;
        const moea_rows rows = {sizeof rows, 1, .status = &(uint8_t){0}, .errors = &error, .extras = &extra};
        moea_get_rows(optimizer, part, &rows, &count, NULL);
        CHECK((!extra || strlen(extra) < 8 * size) && (!error || strlen(error) < 8 * size));
    }
    uint8_t *state = saved(optimizer, &length);
    if (moea_load(state, length, &again, NULL) == MOEA_OK)
        check_same_state(optimizer, again);
    free(state);
    moea_destroy(again);
    moea_destroy(optimizer);
    return problem.n_var + problem.n_obj + problem.n_constraints;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    largest_allocation = 1 << 17; /* a huge population is legal, but too slow to fuzz */
    exercise(data, size);
    if (size < HEADER_SIZE + 4)
        return 0;
    uint8_t *bytes = memcpy(calloc(size, 1), data, size);
    uint64_t length;
    memcpy(&length, bytes + LENGTH_AT, sizeof length);
    length = length < HEADER_SIZE + 4 || length > size ? size : length;
    memcpy(bytes + LENGTH_AT, &length, sizeof length);
    mend_checksum(bytes, 0, (size_t)length - 4);
    const size_t width = exercise(bytes, (size_t)length);
    if (width && length < size) {
        mend_journal(bytes, (size_t)length, size, width);
        exercise(bytes, size);
    }
    free(bytes);
    return 0;
}
