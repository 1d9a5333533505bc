#include "engine/relay.h"

#include "engine/offspring.h"

/* A block takes some tenths of a millisecond, which hides the hand-over, and stays in a core's own cache. */
enum { BLOCK_VALUES = MOEA_SIZE(32768, 1), MOST_CHUNKS = 32 };

typedef struct {
    double *children;
    moea_rng before[MOST_CHUNKS]; /* each chunk */
} block;

typedef struct moea_relay {
    size_t n_chunks; /* of a block */
    block blocks[2];
} moea_relay;

typedef struct {
    moea_engine *engine;
    block *to_breed, *to_queue;
    size_t missing, repeats, patience;
    size_t n_queued; /* chunks of the block */
} lap;

moea_relay *moea_new_relay(const moea_engine *self, moea_arena *arena, size_t n_threads)
{
    const size_t in_chunk = MOEA_CHUNK * self->problem.n_var;
    const bool suits = moea_count_parts(&(moea_parallel){.n_threads = n_threads}, self->search.batch) > 1 &&
                       !self->algorithm->breed && self->search.options.variation != MOEA_VARIATION_CUSTOM;
    moea_relay *relay = suits ? MOEA_NEW(arena, moea_relay, 1) : NULL;
    if (!relay)
        return NULL;
    relay->n_chunks = MOEA_MIN(BLOCK_VALUES / in_chunk + 1, MOST_CHUNKS);
    for (size_t i = 0; i < MOEA_COUNT(relay->blocks); i++)
        relay->blocks[i].children = MOEA_NEW_TABLE(arena, double, relay->n_chunks, in_chunk);
    return relay;
}

/* It reads only members, which queueing leaves alone. */
static void breed_block(moea_engine *self, block *b)
{
    moea_search *search = &self->search;
    for (size_t chunk = 0; chunk < self->relay->n_chunks; chunk++) {
        double *children = b->children + chunk * MOEA_CHUNK * self->problem.n_var;
        uint32_t parents[MOEA_CHUNK];
        b->before[chunk] = search->rng;
        self->algorithm->mate(search, MOEA_CHUNK, parents);
        moea_vary(&search->variation, &search->rng, moea_whole_population(search), parents, MOEA_CHUNK, children);
    }
}

static void queue_block(lap *l)
{
    moea_engine *self = l->engine;
    uint32_t origins[MOEA_CHUNK];
    memset(origins, 0xFF, sizeof origins);
    for (l->n_queued = 0; l->n_queued < self->relay->n_chunks && l->missing >= MOEA_CHUNK && l->repeats < l->patience;
         l->n_queued++) {
        double *children = l->to_queue->children + l->n_queued * MOEA_CHUNK * self->problem.n_var;
        moea_decode(&self->variables, MOEA_CHUNK, children);
        moea_pin_idle(&self->variables, MOEA_CHUNK, children);
        const size_t fresh = moea_enqueue_new(self, children, origins, MOEA_CHUNK, MOEA_CHUNK);
        l->missing -= fresh;
        l->repeats = fresh ? 0 : l->repeats + MOEA_CHUNK;
    }
}

static void run_leg(void *context, size_t leg)
{
    lap *l = context;
    leg == 0 ? breed_block(l->engine, l->to_breed) : queue_block(l);
}

size_t moea_queue_in_relay(moea_engine *self, size_t *missing, size_t patience)
{
    lap l = {self, &self->relay->blocks[0], &self->relay->blocks[1], *missing, .patience = patience};
    breed_block(self, l.to_breed);
    do {
        block *const bred = l.to_breed;
        l.to_breed = l.to_queue;
        l.to_queue = bred;
        self->parallel.function(2, run_leg, &l, self->parallel.user_data);
    } while (l.n_queued == self->relay->n_chunks);
    self->search.rng = l.to_queue->before[l.n_queued];
    *missing = l.missing;
    return l.repeats;
}
