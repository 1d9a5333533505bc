#include "algorithms/adaptive/operator_selection.h"

#include "algorithms/adaptive/ablation.h"

#define PRIOR_TRIES 2   /* k; tuned on the tuning problems of benchmarks/problems/suite.py */
#define TINY 1e-9       /* keeps c / n at 1 before the first try */
#define MOST_SAVED 1e12 /* far above any sum of fading credit */

/* Shares of all children; tuned on the tuning problems of benchmarks/problems/structured.py. */
#define LEAST_GUIDED 0.04   /* for each guide, whose model must learn before it can earn */
#define LEAST_UNGUIDED 0.15 /* for the operators, which cross members and explore */

void moea_match_probabilities(moea_operator_selection *self, const double *least)
{
    double credit = TINY, tries = TINY, quality[MOEA_OPERATORS], total = 0, spare = 1;
    for (int op = 0; op < MOEA_OPERATORS; op++) {
        credit += self->credit[op];
        tries += self->tries[op];
    }
    for (int op = 0; op < MOEA_OPERATORS; op++) {
        quality[op] = (self->credit[op] + PRIOR_TRIES * credit / tries) / (self->tries[op] + PRIOR_TRIES); /* (1) */
        quality[op] = least[op] == 0 ? 0 : MOEA_USES("learning") ? quality[op] : 1;
        total += quality[op];
        spare -= least[op];
    }
    self->n_usable = 0;
    for (int op = 0; op < MOEA_OPERATORS; op++) {
        if (least[op] > 0) {
            self->probability[self->n_usable] = least[op] + spare * quality[op] / total; /* (2) */
            self->usable[self->n_usable++] = (uint8_t)op;
        }
    }
    MOEA_ASSERT(spare >= 0 && self->n_usable > 0);
}

uint8_t moea_select_operator(const moea_operator_selection *self, moea_rng *rng)
{
    size_t i = 0;
    for (double left = moea_uniform(rng); i + 1 < self->n_usable && (left -= self->probability[i]) >= 0;)
        i++;
    return self->usable[i];
}

void moea_share_with_guides(moea_operator_selection *self, const bool *is_usable)
{
    double credit = TINY, tries = TINY, spare = 1 - LEAST_UNGUIDED;
    for (int op = 0; op < MOEA_OPERATORS; op++) {
        credit += self->credit[op];
        tries += self->tries[op];
    }
    double total = credit / tries, quality[MOEA_GUIDES];
    for (int guide = 0; guide < MOEA_GUIDES; guide++) {
        const int op = MOEA_OPERATORS + guide;
        quality[guide] = (self->credit[op] + PRIOR_TRIES * credit / tries) / (self->tries[op] + PRIOR_TRIES);
        if (self->tries[op] == 0 && guide != MOEA_LEAPS) /* it learns only from its own children */
            quality[guide] = 0;
        total += is_usable[guide] ? quality[guide] : 0;
        spare -= is_usable[guide] ? LEAST_GUIDED : 0;
    }
    self->has_guides = false;
    for (int guide = 0; guide < MOEA_GUIDES; guide++) {
        self->share[guide] = is_usable[guide] ? LEAST_GUIDED + spare * quality[guide] / total : 0;
        self->has_guides |= is_usable[guide];
    }
}

int moea_select_guide(const moea_operator_selection *self, moea_rng *rng)
{
    if (!self->has_guides)
        return MOEA_GUIDES;
    int guide = 0;
    for (double left = moea_uniform(rng); guide < MOEA_GUIDES && (left -= self->share[guide]) >= 0;)
        guide++;
    return guide;
}

void moea_transfer_credit(moea_stream *stream, moea_operator_selection *self, size_t first, size_t end)
{
    MOEA_ASSERT(first <= end && end <= MOEA_CREDITED);
    moea_transfer_64(stream, self->credit + first, end - first);
    moea_transfer_64(stream, self->tries + first, end - first);
    for (size_t op = first; op < end; op++)
        moea_stream_require(stream, self->credit[op] >= 0 && self->tries[op] >= 0 &&
                                        self->credit[op] + self->tries[op] < MOST_SAVED);
}
