#include "algorithms/lending.h"

/* So many good designs are asked, unless all idle variables are drawn, which happens once in so many times. Drawing
 * always does a little worse on the tuning problems of benchmarks/problems/conditional. */
enum { LENDERS = 6, ONE_DRAWN_IN = 4 };

/* A design may have one slot for two places, and two slots after loading. So it has random numbers of its own. */
static uint64_t next_word(uint64_t *state)
{
    return *state = moea_mix(*state + 1);
}

static const double *draw_lender(const moea_search *search, uint64_t *state)
{
    const bool is_archived = search->archive.count > 0 && next_word(state) % 2;
    const uint32_t *slots = is_archived ? search->archive.slot : search->population.slot;
    const size_t count = is_archived ? search->archive.count : search->population.count;
    return moea_z(&search->designs, slots[moea_word_below((uint32_t)next_word(state), count)]);
}

static void draw_gene(const moea_space *space, moea_block gene, uint64_t *state, double *z)
{
    if (space->kind[gene.start] != MOEA_KIND_PERMUTATION) {
        z[gene.start] = moea_coordinate_at(space, gene.start, (double)(int64_t)(next_word(state) >> 11) * 0x1p-53);
        return;
    }
    for (uint32_t k = 0; k < gene.size; k++) { /* shuffled as it is filled */
        const size_t place = moea_word_below((uint32_t)next_word(state), k + 1);
        z[gene.start + k] = z[gene.start + place];
        z[gene.start + place] = k;
    }
}

/* The lenders are asked in one order for all variables, so those that belong together come from one design. */
void moea_lend(const moea_search *search, uint64_t seed, double *z)
{
    const moea_space *space = &search->space;
    const moea_variables *v = space->variables;
    for (size_t j = 0; j < v->n_var; j++)
        seed = moea_applies_at(v, z, j) ? moea_mix(seed + moea_bits(z[j] + 0.0)) : seed;
    const size_t n_lenders = search->population.count > 0 && next_word(&seed) % ONE_DRAWN_IN ? LENDERS : 0;
    const double *lenders[LENDERS];
    for (size_t i = 0; i < n_lenders; i++)
        lenders[i] = draw_lender(search, &seed);
    for (size_t g = 0; g < moea_n_genes(space); g++) {
        const moea_block gene = moea_gene(space, g);
        if (moea_applies_at(v, z, gene.start))
            continue;
        size_t i = 0;
        while (i < n_lenders && !moea_applies_at(v, lenders[i], gene.start))
            i++;
        if (i < n_lenders)
            moea_copy(z + gene.start, lenders[i] + gene.start, gene.size);
        else
            draw_gene(space, gene, &seed, z);
    }
}

static size_t count_parents(const moea_search *search)
{
    return search->population.count + search->archive.count + search->evaluated.count;
}

static double *parent(const moea_search *search, size_t i)
{
    const size_t members = search->population.count, held = members + search->archive.count;
    return moea_z(&search->designs, i < members ? search->population.slot[i]
                                    : i < held  ? search->archive.slot[i - members]
                                                : search->evaluated.slot[i - held]);
}

void moea_lend_to_parents(moea_search *search)
{
    if (!moea_has_conditions(search->space.variables))
        return;
    const uint64_t seed = moea_random(&search->rng);
    for (size_t i = 0; i < count_parents(search); i++)
        moea_lend(search, seed, parent(search, i));
}

void moea_end_loans(moea_search *search)
{
    const moea_variables *v = search->space.variables;
    for (size_t i = 0; i < count_parents(search) && moea_has_conditions(v); i++) {
        double *z = parent(search, i);
        for (size_t j = 0; j < v->n_var; j++)
            z[j] = moea_applies_at(v, z, j) ? z[j] : v->conditions.pinned_coordinates[j];
    }
}
