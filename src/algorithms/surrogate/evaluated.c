#include "algorithms/surrogate/evaluated.h"

#include "model/inputs.h"
#include "population/estimates.h"

/* It bounds the time that finding the front and the nearest designs takes for each new one. */
enum { MOST_EVALUATED = MOEA_SIZE(2048, 24) };

void moea_evaluated_init(moea_search *search, moea_arena *arena)
{
    search->evaluated = (moea_evaluated){0, MOST_EVALUATED, MOEA_NEW(arena, uint32_t, MOST_EVALUATED)};
}

/* Drops the oldest quarter of the evaluated designs, but for a sample of the front. */
static void forget(moea_search *search, moea_baseline *baseline)
{
    moea_evaluated *evaluated = &search->evaluated;
    moea_find_front(baseline, search, true);
    uint8_t *stays = memset(baseline->all.guarded, false, evaluated->count);
    for (size_t i = 0; i < baseline->count; i += 1 + 2 * baseline->count / evaluated->count)
        stays[baseline->rows[i]] = true;
    size_t kept = 0;
    for (size_t i = 0; i < evaluated->count; i++) {
        if (stays[i] || i - kept >= evaluated->count / 4)
            evaluated->slot[kept++] = evaluated->slot[i];
        else
            moea_designs_release(&search->designs, evaluated->slot[i]);
    }
    MOEA_ASSERT(kept < evaluated->count);
    evaluated->count = kept;
}

/* A replicate is there already, with the same mean. */
static void remember(moea_search *search, moea_baseline *baseline, uint32_t slot)
{
    if (moea_is_replicate(search->designs.record[slot]))
        return;
    if (search->evaluated.count == search->evaluated.capacity)
        forget(search, baseline);
    search->designs.record[slot].holders++;
    search->evaluated.slot[search->evaluated.count++] = slot;
}

void moea_remember_newcomers(moea_search *search, moea_baseline *baseline)
{
    for (size_t row = search->candidates.members; row < search->candidates.count; row++)
        if (!moea_is_set_aside(&search->candidates, row))
            remember(search, baseline, search->candidates.slot[row]);
}

bool moea_remember_beyond_space(moea_search *search, moea_baseline *baseline, uint32_t slot)
{
    if (!moea_is_within_reach(&search->space, moea_z(&search->designs, slot)))
        return false;
    if (search->designs.is_noisy && !search->designs.record[slot].failed)
        moea_adopt_means(&search->designs, slot);
    search->designs.any_barred = true;
    remember(search, baseline, slot);
    return true;
}
