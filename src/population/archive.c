#include "population/archive.h"

#include <stdlib.h>

/* In rows. Short runs never have to grow the table of dropped objectives. */
enum { LEAST_DROPPED = MOEA_SIZE(4096, 8) };

/* Choosing pins takes a pass over the dropped designs. So it waits until these are so many times as many as they were
 * the last time, and as the archive holds. */
enum { SIFTING_FACTOR = 4 };

void moea_archive_init(moea_archive *archive, moea_arena *arena, size_t capacity, size_t most_ends, size_t n_obj,
                       moea_simd simd)
{
    MOEA_ASSERT(most_ends <= capacity / 10);
    *archive = (moea_archive){.capacity = capacity, .n_ends = MOEA_MIN(most_ends, n_obj)};
    archive->slot = MOEA_NEW(arena, uint32_t, capacity);
    moea_ranker_init(&archive->ranker, arena, capacity, n_obj, simd);
    moea_thinner_init(&archive->thinner, arena, capacity, n_obj, simd);
    MOEA_DISPATCH(simd, moea_sieve_init)(&archive->sieve, arena, capacity, n_obj, simd);
    archive->F = MOEA_NEW_TABLE(arena, double, capacity, n_obj);
    archive->rows = MOEA_NEW(arena, uint32_t, capacity);
    archive->lapsed = MOEA_NEW(arena, uint32_t, capacity);
    archive->stays = MOEA_NEW(arena, uint8_t, capacity);
    archive->end = MOEA_NEW(arena, uint32_t, archive->n_ends);
}

bool moea_archive_reserve(moea_archive *archive, const moea_designs *designs, size_t more)
{
    const size_t needed = archive->dropped.count + designs->held + more;
    if (needed <= archive->dropped.capacity || archive->capacity == 0 || designs->is_noisy)
        return true;
    const size_t capacity = MOEA_MAX(2 * needed, LEAST_DROPPED);
    bool failed = false;
    archive->dropped.F = moea_resize(archive->dropped.F, capacity, designs->n_obj, sizeof(double), &failed);
    archive->dropped.capacity = failed ? archive->dropped.capacity : capacity;
    return !failed;
}

void moea_archive_free(moea_archive *archive)
{
    free(archive->dropped.F);
}

static void leave_objectives(moea_archive *archive, const moea_designs *designs, uint32_t slot)
{
    MOEA_ASSERT(archive->dropped.count < archive->dropped.capacity);
    moea_copy(archive->dropped.F + archive->dropped.count++ * designs->n_obj, moea_f(designs, slot), designs->n_obj);
}

/* ---- The ends ---- */

/* Ties go by the other objectives in their order, so no design dominates the best. */
MOEA_INLINE bool is_better_in(size_t k, const double *a, const double *b, size_t n_obj)
{
    for (size_t j = 0; j < n_obj && a[k] == b[k]; j++)
        k = j;
    return a[k] < b[k];
}

static void find_ends(moea_archive *archive, const moea_designs *designs)
{
    const size_t n_obj = designs->n_obj, count = archive->count;
    const uint32_t *slot = archive->slot;
    for (size_t k = 0; k < archive->n_ends && count > 0; k++) {
        uint32_t end = archive->n_compared ? archive->end[k] : 0;
        const double *best = moea_f(designs, slot[end]);
        for (size_t i = archive->n_compared; i < count; i++) {
            const double *f = moea_f(designs, slot[i]);
            if (f[k] <= best[k] && is_better_in(k, f, best, n_obj)) {
                best = f;
                end = (uint32_t)i;
            }
        }
        archive->end[k] = end;
    }
    archive->n_compared = count;
}

static bool is_new_end(moea_archive *archive, const moea_designs *designs, const double *f)
{
    bool is_new = archive->count == 0;
    find_ends(archive, designs);
    for (size_t k = 0; k < archive->n_ends && !is_new; k++)
        is_new = is_better_in(k, f, moea_f(designs, archive->slot[archive->end[k]]), designs->n_obj);
    return is_new;
}

/* ---- Making room ---- */

size_t moea_archive_front(moea_archive *archive, const moea_designs *designs, size_t most_seen)
{
    const size_t n_obj = designs->n_obj, step = archive->count > most_seen ? (archive->count - 1) / most_seen + 1 : 1;
    const size_t n = (archive->count + step - 1) / step;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n_obj; j++)
            archive->F[i * n_obj + j] = moea_or_worst(moea_f(designs, archive->slot[i * step])[j]);
    const size_t size = moea_first_front(&archive->ranker, archive->F, n, archive->rows);
    for (size_t i = n; step > 1 && i-- > 1;)
        moea_copy(archive->F + i * step * n_obj, archive->F + i * n_obj, n_obj);
    for (size_t i = 0; i < size && step > 1; i++)
        archive->rows[i] *= (uint32_t)step;
    return size;
}

/* Moves at most k of the n listed designs to the start of the list, and returns how many. */
static size_t thin(moea_archive *archive, size_t n, size_t k)
{
    if (n > k) {
        moea_find_ranges(archive->F, archive->rows, n, archive->thinner.n_obj, archive->thinner.ranges);
        MOEA_DISPATCH(archive->thinner.simd, moea_thin_rows)(&archive->thinner, archive->F, archive->rows, n, 0, k);
    }
    return MOEA_MIN(n, k);
}

size_t moea_archive_best(moea_archive *archive, const moea_designs *designs, size_t k)
{
    return thin(archive, moea_archive_front(archive, designs, SIZE_MAX), k);
}

static void clear_unwanted(moea_archive *archive, moea_designs *designs, const moea_region *region)
{
    size_t n = 0, n_pinned = 0;
    for (size_t i = 0; i < archive->count; i++) {
        const uint32_t slot = archive->slot[i];
        if (moea_region_wants(region, moea_f(designs, slot)))
            archive->slot[n++] = slot;
        else
            moea_designs_release(designs, slot);
        n_pinned = i < archive->n_pinned ? n : n_pinned;
    }
    archive->count = n;
    archive->n_pinned = n_pinned;
    archive->n_compared = 0;
}

/* What becomes of a member, in archive->stays. */
enum { DOMINATED, THINNED, KEPT, PINNED };

static void set_fates(moea_archive *archive, size_t n, uint8_t fate)
{
    for (size_t i = 0; i < n; i++)
        archive->stays[archive->rows[i]] = fate;
}

/* Half of those that stay. With fewer, the results of long runs on DTLZ2 lose the edges of the front. */
static size_t most_pinned(const moea_archive *archive)
{
    return archive->capacity / 3;
}

/* Pins a spread of those of the n listed designs that no dropped one dominates. */
static void choose_pins(moea_archive *archive, size_t n)
{
    const moea_dropped dropped = archive->dropped;
    set_fates(archive, n, DOMINATED);
    n = MOEA_DISPATCH(archive->thinner.simd, moea_sift)(&archive->sieve, archive->F, archive->rows, n,
                                                        (moea_other_rows){dropped.F, NULL, dropped.count});
    set_fates(archive, n, THINNED);
    set_fates(archive, thin(archive, n, most_pinned(archive)), PINNED);
    archive->n_sifted = dropped.count;
}

/* The pin of a design that is not among the n listed goes to one that dominates it. No dropped design can dominate
 * that one either. */
static void hand_on_pins(moea_archive *archive, size_t n)
{
    size_t n_lapsed = 0;
    for (uint32_t place = 0; place < archive->n_pinned; place++) {
        if (archive->stays[place] == DOMINATED)
            archive->lapsed[n_lapsed++] = place;
        else
            archive->stays[place] = PINNED;
    }
    if (n_lapsed > 0)
        MOEA_DISPATCH(archive->thinner.simd, moea_sift)(&archive->sieve, archive->F, archive->lapsed, n_lapsed,
                                                        (moea_other_rows){archive->F, archive->rows, n});
    for (size_t i = 0; i < n_lapsed; i++)
        if (archive->sieve.dominator[i] != MOEA_NONE)
            archive->stays[archive->sieve.dominator[i]] = PINNED;
}

/* Leaves the archive about two thirds full at most, so that its cost is spread over many additions. */
static void decide_fates(moea_archive *archive, const moea_designs *designs)
{
    const size_t front = moea_archive_front(archive, designs, SIZE_MAX);
    memset(archive->stays, DOMINATED, archive->count);
    set_fates(archive, front, THINNED);
    if (front > 0 && archive->dropped.count / SIFTING_FACTOR >= MOEA_MAX(archive->n_sifted, archive->capacity))
        choose_pins(archive, front);
    else
        hand_on_pins(archive, front);
    size_t n = 0, room = archive->capacity * 2 / 3;
    for (uint32_t place = 0; place < archive->count; place++) {
        archive->rows[n] = place;
        n += archive->stays[place] == THINNED;
        room -= archive->stays[place] == PINNED;
    }
    set_fates(archive, thin(archive, n, room), KEPT);
    find_ends(archive, designs);
    for (size_t k = 0; k < archive->n_ends && archive->count > 0; k++)
        archive->stays[archive->end[k]] = MOEA_MAX(archive->stays[archive->end[k]], KEPT);
}

static void make_room(moea_archive *archive, moea_designs *designs, const moea_region *region)
{
    if (region->kind != MOEA_REGION_NONE)
        clear_unwanted(archive, designs, region);
    decide_fates(archive, designs);
    size_t n_pinned = 0, n_kept = 0;
    for (size_t i = 0; i < archive->count; i++) {
        const uint32_t slot = archive->slot[i];
        if (archive->stays[i] == THINNED && !designs->is_noisy)
            leave_objectives(archive, designs, slot);
        if (archive->stays[i] == PINNED)
            archive->slot[n_pinned++] = slot;
        else if (archive->stays[i] == KEPT)
            archive->rows[n_kept++] = slot;
        else
            moea_designs_release(designs, slot);
    }
    memcpy(archive->slot + n_pinned, archive->rows, n_kept * sizeof *archive->slot);
    archive->count = n_pinned + n_kept;
    archive->n_pinned = n_pinned;
    archive->n_compared = 0;
}

void moea_archive_add(moea_archive *archive, moea_designs *designs, const moea_region *region, uint32_t slot)
{
    MOEA_ASSERT(archive->count <= archive->capacity && !designs->record[slot].failed);
    if (archive->count == archive->capacity)
        make_room(archive, designs, region);
    designs->record[slot].holders++;
    archive->slot[archive->count++] = slot;
}

void moea_archive_pass(moea_archive *archive, moea_designs *designs, const moea_region *region, uint32_t slot)
{
    MOEA_ASSERT(!archive->is_infeasible && !designs->is_noisy);
    if (is_new_end(archive, designs, moea_f(designs, slot)))
        moea_archive_add(archive, designs, region, slot);
    else
        leave_objectives(archive, designs, slot);
}

moea_status moea_transfer_dropped(moea_stream *stream, moea_archive *archive, const moea_designs *designs)
{
    size_t count = archive->dropped.count;
    moea_transfer_size(stream, &count, 1, moea_stream_room(stream, designs->n_obj * sizeof(double)));
    if (stream->in && (designs->is_noisy || stream->broken))
        return MOEA_BAD_STATE;
    if (stream->in && !moea_archive_reserve(archive, designs, count))
        return MOEA_NO_MEMORY;
    archive->dropped.count = count;
    moea_transfer_64(stream, archive->dropped.F, count * designs->n_obj);
    moea_transfer_size(stream, &archive->n_sifted, 0, count);
    moea_transfer_size(stream, &archive->n_pinned, 0, MOEA_MIN(archive->count, most_pinned(archive)));
    return MOEA_OK;
}
