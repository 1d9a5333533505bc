#include "variation/moves.h"

#include "variation/unordered.h"

/* The first two fix the layout of saved states. */
enum {
    MOST_STEPS = MOEA_MOST_CHANGES /
        MOEA_MOVED_VALUES,  /* traits of an ordered variable; a longer range is cut into so many equal pieces */
    LEAST_ITEMS = 5,        /* of a permutation; the operators soon try all orders of fewer */
    LONGEST_INSERTION = 32, /* in places, each of which changes a trait */
    TRIES_FOR_ROOM = 8,     /* to find a variable that can move in the wanted direction */
};

static size_t traits_of_value(const moea_space *space, size_t j)
{
    const double width = space->upper[j] - space->lower[j];
    if (!space->integer[j] || width < 1)
        return 0;
    return space->kind[j] == MOEA_KIND_CHOICE ? (size_t)width + 1 : (size_t)moea_min(width, MOST_STEPS);
}

static uint64_t traits_of_order(moea_move_kind kind, uint64_t size)
{
    return size < LEAST_ITEMS ? 0 : kind == MOEA_SWAPS ? size * size : size * (size - 1) / 2;
}

void moea_moves_init(moea_moves *self, moea_arena *arena, const moea_space *space, moea_move_kind kind,
                     size_t most_traits)
{
    const bool of_values = kind == MOEA_NEW_VALUES;
    const size_t n = !of_values                                ? space->n_permutations
                     : space->has_integers || space->n_choices ? space->n_singles
                                                               : 0;
    *self = (moea_moves){.space = space, .kind = kind};
    if (n == 0)
        return;
    self->column = MOEA_NEW(arena, uint32_t, n);
    self->first_trait = MOEA_ZEROS(arena, size_t, n + 1);
    for (size_t i = 0; i < n && !arena->failed; i++) {
        const moea_block block = of_values ? (moea_block){space->singles[i], 1} : space->permutations[i];
        const uint64_t traits = of_values ? traits_of_value(space, block.start) : traits_of_order(kind, block.size);
        if (traits == 0 || traits > most_traits - self->n_traits)
            continue;
        self->column[self->n_parts++] = block.start;
        self->first_trait[self->n_parts] = self->n_traits += (size_t)traits;
        self->n_columns += block.size;
    }
}

static void note(moea_changes *changes, size_t trait, double amount)
{
    if (changes->count < MOEA_MOST_CHANGES) {
        changes->trait[changes->count] = (uint32_t)trait;
        changes->amount[changes->count] = amount;
    }
    changes->count++;
}

/* ---- Values ---- */

static void note_value(const moea_moves *self, size_t part, double from, double to, moea_changes *changes)
{
    const moea_space *space = self->space;
    const size_t j = self->column[part], first = self->first_trait[part], n = self->first_trait[part + 1] - first;
    if (space->kind[j] == MOEA_KIND_CHOICE) {
        note(changes, first + (size_t)(from - space->lower[j]), -1);
        note(changes, first + (size_t)(to - space->lower[j]), 1);
        return;
    }
    if (n == 1) { /* the same as below, without a division */
        note(changes, first, to - from);
        return;
    }
    const double per_value = (double)n / (space->upper[j] - space->lower[j]);
    const double low = (moea_min(from, to) - space->lower[j]) * per_value;
    const double high = (moea_max(from, to) - space->lower[j]) * per_value;
    for (size_t step = (size_t)low; step < n && (double)step < high; step++) {
        const double covered = moea_min(high, (double)step + 1) - moea_max(low, (double)step);
        note(changes, first + step, to > from ? covered : -covered);
    }
}

/* The logarithm of a step is that of the range times two uniform numbers, so most go to a near value. */
static double draw_value(const moea_space *space, moea_rng *rng, size_t j, double old, bool upwards)
{
    if (space->kind[j] == MOEA_KIND_CHOICE)
        return moea_other_option(space, rng, j, old);
    const double width = space->upper[j] - space->lower[j];
    const double step = width > 1 ? floor(moea_exp(moea_uniform(rng) * moea_uniform(rng) * moea_log(width + 1))) : 1;
    return moea_mutated(space, j, old, upwards ? old + step : old - step, upwards);
}

/* The second variable goes the other way than the first, as when one item replaces another. */
static void draw_values(const moea_moves *self, moea_rng *rng, const double *z, moea_move *move, moea_changes *changes)
{
    const moea_space *space = self->space;
    const uint64_t bits = moea_random(rng);
    const size_t wanted = 1 + moea_word_below((uint32_t)(bits >> 32), MOEA_MOVED_VALUES);
    bool upwards = bits & 1;
    for (size_t i = move->count = 0; i < wanted; i++, upwards = !upwards) {
        uint32_t part = moea_below(rng, self->n_parts);
        const double *bound = upwards ? space->upper : space->lower;
        for (int tries = 1; tries < TRIES_FOR_ROOM && z[self->column[part]] == bound[self->column[part]]; tries++)
            part = moea_below(rng, self->n_parts);
        bool is_taken = false;
        for (size_t earlier = 0; earlier < move->count; earlier++)
            is_taken |= move->part[earlier] == part;
        if (is_taken)
            continue;
        const size_t j = self->column[part];
        move->part[move->count] = part;
        move->value[move->count] = draw_value(space, rng, j, z[j], upwards);
        note_value(self, part, z[j], move->value[move->count++], changes);
    }
}

/* ---- Permutations ---- */

/* One of them, whose traits are a table: of items by places, or the triangle of pairs of items. */
typedef struct {
    size_t size, first_trait;
    moea_changes *changes;
} table;

static table table_of(const moea_moves *self, size_t part, moea_changes *changes)
{
    return (table){moea_permutation_size(self->space->variables, self->column[part]), self->first_trait[part], changes};
}

static void note_cell(table t, double row, double column, double amount)
{
    note(t.changes, t.first_trait + (uint32_t)row * t.size + (uint32_t)column, amount);
}

static void note_edge(table t, double one, double other, double amount)
{
    const size_t low = (uint32_t)moea_min(one, other), high = (uint32_t)moea_max(one, other);
    note(t.changes, t.first_trait + high * (high - 1) / 2 + low, amount);
}

/* `overtaker` comes to stand before `overtaken`. The trait is that the lesser item stands first. */
static void note_overtaking(table t, double overtaker, double overtaken)
{
    note_edge(t, overtaker, overtaken, overtaker < overtaken ? 1 : -1);
}

static void draw_reordering(const moea_moves *self, moea_rng *rng, const double *z, moea_move *move,
                            moea_changes *changes)
{
    move->count = 0;
    move->part[0] = self->n_parts > 1 ? moea_below(rng, self->n_parts) : 0;
    const table t = table_of(self, move->part[0], changes);
    const double *item = z + self->column[move->part[0]];
    const uint64_t bits = moea_random(rng);
    const size_t reach = self->kind == MOEA_INSERTIONS ? LONGEST_INSERTION : t.size;
    const uint32_t from = moea_word_below((uint32_t)bits, t.size);
    const size_t least = from - MOEA_MIN(from, reach), most = MOEA_MIN(from + reach, t.size - 1);
    uint32_t to = (uint32_t)least + moea_word_below((uint32_t)(bits >> 32), most - least);
    to += to >= from;
    move->from = from;
    move->to = to;
    const size_t low = MOEA_MIN(from, to), high = MOEA_MAX(from, to);
    if (self->kind == MOEA_SWAPS) {
        note_cell(t, item[from], from, -1);
        note_cell(t, item[to], to, -1);
        note_cell(t, item[from], to, 1);
        note_cell(t, item[to], from, 1);
    } else if (self->kind == MOEA_INSERTIONS) {
        for (size_t place = low; place < high; place++)
            note_overtaking(t, item[to < from ? from : place + 1], item[to < from ? place : from]);
    } else if (high - low + 2 < t.size) { /* or it is the same tour backwards */
        const double before = item[low ? low - 1 : t.size - 1], after = item[high + 1 < t.size ? high + 1 : 0];
        note_edge(t, before, item[low], -1);
        note_edge(t, item[high], after, -1);
        note_edge(t, before, item[high], 1);
        note_edge(t, item[low], after, 1);
    }
}

static void find_places(const double *item, size_t size, uint32_t *place)
{
    for (uint32_t i = 0; i < size; i++)
        place[(uint32_t)item[i]] = i;
}

/* Those of one tour that the other lacks. */
static void note_own_edges(table t, const double *own, const double *other, uint32_t *place, double amount)
{
    find_places(other, t.size, place);
    for (size_t i = 0, last = t.size - 1; i < t.size; last = i++) {
        const uint32_t a = place[(uint32_t)own[last]], b = place[(uint32_t)own[i]], gap = a < b ? b - a : a - b;
        if (gap != 1 && gap != t.size - 1)
            note_edge(t, own[last], own[i], amount);
    }
}

/* An insertion sort from the one order to the other, which meets each pair that has changed once. */
static void note_overtakings(table t, const double *from, const double *to, uint32_t *scratch)
{
    uint32_t *place = scratch, *sorted = scratch + t.size;
    find_places(to, t.size, place);
    for (size_t i = 0; i < t.size && t.changes->count <= MOEA_MOST_CHANGES; i++) {
        const uint32_t own = place[(uint32_t)from[i]];
        size_t at = i;
        for (; at > 0 && sorted[at - 1] > own; at--) {
            note_overtaking(t, from[i], to[sorted[at - 1]]);
            sorted[at] = sorted[at - 1];
        }
        sorted[at] = own;
    }
}

static void note_reordering(moea_move_kind kind, table t, const double *from, const double *to, uint32_t *scratch)
{
    if (kind == MOEA_INVERSIONS) {
        note_own_edges(t, from, to, scratch, -1);
        note_own_edges(t, to, from, scratch, 1);
    } else if (kind == MOEA_INSERTIONS) {
        note_overtakings(t, from, to, scratch);
    } else {
        for (uint32_t place = 0; place < t.size; place++) {
            if (from[place] != to[place]) {
                note_cell(t, from[place], place, -1);
                note_cell(t, to[place], place, 1);
            }
        }
    }
}

/* ---- Any kind ---- */

void moea_draw_move(const moea_moves *self, moea_rng *rng, const double *z, moea_move *move, moea_changes *changes)
{
    MOEA_ASSERT(self->n_parts > 0);
    changes->count = 0;
    (self->kind == MOEA_NEW_VALUES ? draw_values : draw_reordering)(self, rng, z, move, changes);
    MOEA_ASSERT(changes->count <= MOEA_MOST_CHANGES);
}

void moea_make_move(const moea_moves *self, const moea_move *move, double *z)
{
    double *item = z + self->column[move->part[0]];
    if (self->kind == MOEA_NEW_VALUES) {
        for (size_t i = 0; i < move->count; i++)
            z[self->column[move->part[i]]] = move->value[i];
    } else if (self->kind == MOEA_INVERSIONS) {
        for (size_t low = MOEA_MIN(move->from, move->to), high = MOEA_MAX(move->from, move->to); low < high;
             low++, high--)
            MOEA_SWAP(double, item[low], item[high]);
    } else if (self->kind == MOEA_SWAPS) {
        MOEA_SWAP(double, item[move->from], item[move->to]);
    } else {
        MOEA_MOVE(item, move->from, move->to);
    }
}

bool moea_find_changes(const moea_moves *self, const double *from, const double *to, uint32_t *scratch,
                       moea_changes *changes)
{
    changes->count = 0;
    for (size_t part = 0; part < self->n_parts; part++) {
        const size_t j = self->column[part];
        if (self->kind != MOEA_NEW_VALUES)
            note_reordering(self->kind, table_of(self, part, changes), from + j, to + j, scratch);
        else if (from[j] != to[j])
            note_value(self, part, from[j], to[j], changes);
    }
    return changes->count <= MOEA_MOST_CHANGES;
}
