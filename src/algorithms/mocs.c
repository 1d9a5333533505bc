/* MOCS (Koch and Zell 2002): NSGA-II's survival without repeats, and mating by clusters in objective space.
 */
#include "algorithms/search.h"
#include "cluster/xmeans.h"
#include "pareto/groups.h"

/* X-means goes on from the last generation's clusters. A few splits at a time may never find a finer structure, so it
 * starts afresh once in the time that it takes to replace the members this often, on average, and whenever this
 * share of them is new. */
#define TURNOVERS 16.0
#define MOSTLY_NEW 0.75

typedef struct {
    moea_clustering clustering;
    moea_groups clusters;
    moea_scaled_rows front;
    uint32_t *label; /* each member's cluster, or MOEA_NONE */
    uint32_t *members, *rows;
    double *squares;
} mocs;

static void start(moea_search *search, moea_arena *arena)
{
    mocs *self = search->state = MOEA_NEW(arena, mocs, 1);
    if (!self)
        return;
    moea_clustering_init(&self->clustering, arena, search->capacity, search->designs.n_obj);
    moea_groups_init(&self->clusters, arena, search->capacity);
    moea_scaled_rows_init(&self->front, arena, search->capacity, search->designs.n_obj);
    self->label = MOEA_NEW(arena, uint32_t, search->capacity);
    self->members = MOEA_NEW(arena, uint32_t, search->capacity);
    self->rows = MOEA_NEW(arena, uint32_t, search->capacity);
    self->squares = MOEA_NEW(arena, double, search->capacity);
    if (self->label)
        memset(self->label, 0xFF, search->capacity * sizeof *self->label);
}

/* Gives x-means the rows self->rows of F. */
static void load_points(mocs *self, const double *F, size_t n)
{
    moea_scale_rows(&(moea_scaled_rows){self->front.ranges, self->clustering.model.points}, F, self->rows, n);
}

/* Clusters those rows from scratch, and labels them for grouping. */
static void cluster_afresh(moea_search *search, const double *F, size_t n, size_t k_min, size_t k_max)
{
    mocs *self = search->state;
    const moea_kmeans *model = &self->clustering.model;
    load_points(self, F, n);
    moea_cluster(&self->clustering, &search->rng, n, k_min, k_max);
    for (size_t i = 0; i < n; i++)
        self->clusters.label[model->index[i]] = model->label[i];
}

/* Truncation by clusters draws random numbers, so replaying a journal of version 1 finds the same survivors only if
 * mating draws as it did then. */
static bool follows_clusters(const void *search)
{
    return ((const moea_search *)search)->options.mocs_truncation == MOEA_TRUNCATION_CROWDING;
}

/* Lists the members that have not failed, with their slots in self->rows. Returns their number. */
static size_t list_members(moea_search *search)
{
    mocs *self = search->state;
    size_t n = 0;
    for (uint32_t i = 0; i < search->population.count; i++) {
        self->members[n] = i;
        self->rows[n] = search->population.slot[i];
        n += !search->designs.record[self->rows[n]].failed;
    }
    return n;
}

/* Step 5. It comes with survival, so that replaying a journal repeats it. */
static void follow_clusters(moea_search *search)
{
    mocs *self = search->state;
    moea_kmeans *model = &self->clustering.model;
    const size_t n = list_members(search);
    size_t n_new = 0;
    if (n == 0 || !follows_clusters(search))
        return;
    for (size_t i = 0; i < n; i++) {
        model->label[i] = self->label[self->members[i]];
        n_new += model->label[i] == MOEA_NONE;
    }
    load_points(self, search->designs.F, n);
    if ((double)n_new / (double)n > moea_min(MOSTLY_NEW, TURNOVERS * moea_uniform(&search->rng)))
        moea_cluster(&self->clustering, &search->rng, n, 1, n);
    else
        moea_recluster(&self->clustering, &search->rng, n);
    for (size_t i = 0; i < n; i++)
        self->label[self->members[model->index[i]]] = model->label[i];
}

/* The engine mates only when some member has not failed. */
static void group_members(moea_search *search)
{
    mocs *self = search->state;
    const size_t n = list_members(search);
    for (size_t i = 0; i < n; i++)
        self->clusters.label[i] = self->label[self->members[i]];
    if (!follows_clusters(search))
        cluster_afresh(search, search->designs.F, n, 1, n);
    moea_group_by_label(&self->clusters, &search->selector.ranker.sorter, self->members, n);
}

/* Steps 5a and 5b: sparse clusters win, then isolated members. Variants 1 and 3 leave one of them to chance.
 */
static void mate(moea_search *search, size_t count, uint32_t *parents)
{
    const moea_groups *clusters = &((mocs *)search->state)->clusters;
    const int64_t variant = search->options.mocs_variant;
    moea_rng *rng = &search->rng;
    for (size_t i = 0; i < count; i++) {
        const moea_group *region =
            variant == 1 ? &clusters->group[moea_below(rng, clusters->count)] : moea_smaller_of_two(clusters, rng);
        parents[i] = variant == 3 ? region->members[moea_below(rng, region->size)]
                                  : moea_tournament(search->population.score, region->members, region->size, rng);
    }
}

/* The member with the greatest mean distance to the n points of self->front. */
static uint32_t most_remote(mocs *self, const moea_group *group, size_t n)
{
    uint32_t best = group->members[0];
    double greatest = 0;
    for (size_t m = 0; m < group->size && group->size > 1; m++) {
        moea_squared_distances(moea_columns_from(self->front.points, group->members[m]), self->front.points, n,
                               self->squares);
        double sum = 0;
        for (size_t i = 0; i < n; i++)
            sum += sqrt(self->squares[i]);
        if (sum > greatest) {
            greatest = sum;
            best = group->members[m];
        }
    }
    return best;
}

/* Section 2.1: of the front that does not fit, the boundary points stay, and one of each cluster of the
 * others. Revises the choice by crowding that the selector has just made. */
static void truncate_by_clusters(moea_search *search, const double *F, size_t kept, moea_survivors chosen)
{
    mocs *self = search->state;
    const moea_selector *selector = &search->selector;
    const size_t rank = moea_score_rank(chosen.score[kept - 1]);
    const moea_score boundary = moea_score_of(rank, INFINITY);
    uint32_t *points = selector->regrouped;
    size_t n = 0, places = 0;
    for (uint32_t p = 0; p < selector->ranker.count; p++) {
        if (selector->ranker.level[p] == rank && !isinf(selector->distance[p])) {
            points[n] = p;
            self->rows[n++] = moea_row_of(&selector->ranker, p);
        }
    }
    for (size_t i = 0; i < kept; i++)
        places += chosen.score[i] > boundary;
    if (places == 0 || places >= n)
        return;
    cluster_afresh(search, F, n, places, places);
    moea_group_by_label(&self->clusters, &search->selector.ranker.sorter, NULL, n);
    if (self->clusters.count < places) /* points that are equal once scaled */
        return;
    moea_scale_rows(&self->front, F, self->rows, n);
    for (size_t i = 0, c = 0; i < kept; i++) {
        if (chosen.score[i] > boundary) {
            const uint32_t best = most_remote(self, &self->clusters.group[c++], n);
            chosen.row[i] = self->rows[best];
            chosen.score[i] = moea_score_of(rank, selector->distance[points[best]]);
        }
    }
}

static size_t choose(moea_search *search, const double *F, size_t n, size_t k, moea_survivors chosen)
{
    const size_t kept = moea_select_rows(&search->selector, F, n, k, false, chosen.row, chosen.score);
    if (search->options.mocs_truncation == MOEA_TRUNCATION_CLUSTERING)
        truncate_by_clusters(search, F, kept, chosen);
    return kept;
}

static size_t survive(moea_search *search, moea_survivors next)
{
    mocs *self = search->state;
    const size_t kept = moea_survive_by(search, choose, search->pop_size, next);
    for (size_t i = 0; i < kept; i++)
        self->rows[i] = next.row[i] < search->candidates.members ? self->label[next.row[i]] : MOEA_NONE;
    memcpy(self->label, self->rows, kept * sizeof *self->label);
    return kept;
}

static moea_status transfer_labels(void *context, moea_stream *stream)
{
    const moea_search *search = context;
    uint32_t *label = ((mocs *)search->state)->label;
    moea_transfer_u32(stream, label, search->population.count);
    for (size_t i = 0; i < search->population.count; i++)
        moea_stream_require(stream, label[i] < search->pop_size || label[i] == MOEA_NONE);
    return MOEA_OK;
}

/* Without it, the members are one cluster until the next survival. */
static const moea_section sections[] = {
    {.name = "clusters", .transfer = transfer_labels, .is_used = follows_clusters, .optional = true},
};

static const moea_setting settings[] = {
    MOEA_WHOLE(mocs_variant, 2, 1, 3),
    MOEA_WHOLE(mocs_truncation, MOEA_TRUNCATION_CROWDING, 0, MOEA_TRUNCATION_CLUSTERING),
};

const moea_algorithm moea_mocs = {
    .name = "MOCS",
    .least_pop_size = 2,
    .settings = MOEA_LIST(settings),
    .start = start,
    .prepare = group_members,
    .mate = mate,
    .survive = survive,
    .regroup = follow_clusters,
    .sections = MOEA_LIST(sections),
};
