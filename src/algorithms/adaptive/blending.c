/* The constants were tuned on instances 1 and 2 of bbob-biobj. A second size is the fuzzers'. */
#include "algorithms/adaptive/blending.h"

#include "algorithms/adaptive/ablation.h"
#include "algorithms/adaptive/front_view.h"

enum { MOST_OBJECTIVES = 3, LEAST_FRONT = MOEA_SIZE(30, 2) };

/* Their share of the designs is this part of their share of the front, within these. */
#define PART 0.5
#define LEAST_SHARE 0.05
#define MOST_SHARE 0.3

/* Neighbours lie within a share of the front, in the order of its first objective, whose logarithm is uniform between
 * these. On a surface that is a strip, so they are the nearest of so many draws from it. */
#define LEAST_LOG_REACH -5.5
#define MOST_LOG_REACH -2.5
enum { SURFACE_DRAWS = 12 };

static uint32_t draw_neighbour(moea_rng *rng, moea_front_rows front, size_t n_obj, size_t place)
{
    const double log_reach = LEAST_LOG_REACH + (MOST_LOG_REACH - LEAST_LOG_REACH) * moea_uniform(rng);
    const size_t reach = 1 + (size_t)((double)front.count * moea_exp(log_reach / (double)(n_obj - 1)));
    const size_t first = place - MOEA_MIN(place, reach), others = MOEA_MIN(place + reach, front.count - 1) - first;
    const double *f = front.F + front.rows[place] * n_obj;
    uint32_t nearest = MOEA_NONE;
    double least = INFINITY;
    for (int draw = 0; draw < (n_obj == 2 ? 1 : SURFACE_DRAWS); draw++) {
        const size_t other = first + moea_below(rng, others);
        const uint32_t row = front.rows[other + (other >= place)];
        double square = 0;
        for (size_t k = 0; k < n_obj; k++) {
            const double gap = (front.F[row * n_obj + k] - f[k]) * moea_scale_of(front, k);
            square += gap * gap;
        }
        nearest = draw == 0 || square < least ? row : nearest;
        least = moea_min(square, least);
    }
    return nearest;
}

static bool suits(const moea_search *search)
{
    const moea_designs *designs = &search->designs;
    return designs->n_obj >= 2 && designs->n_obj <= MOST_OBJECTIVES && designs->n_equalities == 0 &&
           !designs->is_noisy && moea_count_continuous(&search->space) > 0 && MOEA_USES("blends");
}

/* Discrete variables keep the values of the first design. */
bool moea_breed_blends(moea_search *search, size_t count, double *children, uint32_t *origins)
{
    const moea_space *space = &search->space;
    const uint32_t *slot = search->archive.slot;
    moea_range ranges[MOST_OBJECTIVES];
    const moea_front_rows front = suits(search) ? moea_sample_front(search, ranges) : (moea_front_rows){0};
    for (size_t i = 0; i < count && front.count >= LEAST_FRONT; i++) {
        const size_t place = moea_below(&search->rng, front.count);
        const double *from = moea_z(&search->designs, slot[front.rows[place]]);
        const double *to =
            moea_z(&search->designs, slot[draw_neighbour(&search->rng, front, search->designs.n_obj, place)]);
        const double share = moea_uniform(&search->rng);
        double *child = children + i * space->n_var;
        for (size_t j = 0; j < space->n_var; j++) {
            const double between = moea_clamp(from[j] + share * (to[j] - from[j]), space->lower[j], space->upper[j]);
            child[j] = space->integer[j] || moea_is_unordered(space->kind[j]) ? from[j] : between;
        }
        origins[i] = moea_origin_of((moea_birth){MOEA_BLENDED, 0, 0});
    }
    return front.count >= LEAST_FRONT;
}

/* A batch that was their turn counts in full, whatever became of it. */
void moea_count_blends(moea_blending *self, const moea_search *search, size_t n_blends)
{
    const double n = (double)search->candidates.n_asked;
    self->allowance += moea_clamp(self->share, LEAST_SHARE, MOST_SHARE) * n - (self->has_turn ? n : (double)n_blends);
}

void moea_plan_blending(moea_blending *self, moea_search *search, size_t batch)
{
    if (!(self->has_turn = self->allowance >= (double)batch && !search->is_modelling && suits(search)))
        return;
    moea_range ranges[MOST_OBJECTIVES];
    const moea_front_rows front = moea_sample_front(search, ranges);
    size_t n = 0;
    for (size_t i = 0; i < front.count; i++)
        n += moea_birth_of(search->designs.record[search->archive.slot[front.rows[i]]].origin).op == MOEA_BLENDED;
    self->has_turn = front.count >= LEAST_FRONT;
    self->allowance = self->has_turn ? (double)batch : 0;
    self->share = self->has_turn ? PART * (double)n / (double)front.count : 0;
}

void moea_transfer_blending(moea_stream *stream, moea_blending *self)
{
    moea_transfer_64(stream, &self->share, 1);
    moea_transfer_64(stream, &self->allowance, 1);
    moea_transfer_flag(stream, &self->has_turn);
}
