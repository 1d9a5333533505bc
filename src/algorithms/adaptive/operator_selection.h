/* Adaptive operator selection by probability matching:
 *
 *   D. Thierens, "An adaptive pursuit strategy for allocating operator probabilities", Proceedings of GECCO 2005,
 *   pp. 1539-1546, which describes probability matching beside its own rule.
 *
 * Operator i has a credit c_i from n_i tries, both fading (credit.h), and a least probability m_i. Its quality is its
 * credit per try, shrunk towards the mean c / n of all operators by k imagined tries:
 *
 *   q_i = (c_i + k c / n) / (n_i + k)                      (1)
 *   p_i = m_i + (1 - sum of m) q_i / (sum of q)            (2)
 *
 * Guides (guidance.h, leap.h) make children by models, and may deserve far more than the m_i leave. So children are
 * first shared in the same way between each guide and all operators together, whose quality is c / n. */
#ifndef MOEA_ADAPTIVE_OPERATOR_SELECTION_H
#define MOEA_ADAPTIVE_OPERATOR_SELECTION_H

#include "algorithms/adaptive/operators.h"
#include "variation/moves.h"

/* There is a guide for each kind of move, and one for leaps. Their accounts of credit follow the operators'. */
enum { MOEA_LEAPS = MOEA_MOVE_KINDS, MOEA_GUIDES, MOEA_CREDITED = MOEA_OPERATORS + MOEA_GUIDES };

/* MOEA_CREDITED for a child that neither an operator nor a guide has made. */
MOEA_INLINE int moea_account_of(moea_birth birth)
{
    const bool is_guided = birth.op >= MOEA_GUIDED && birth.op < MOEA_GUIDED + MOEA_GUIDES;
    return birth.op < MOEA_OPERATORS ? birth.op : is_guided ? MOEA_OPERATORS + birth.op - MOEA_GUIDED : MOEA_CREDITED;
}

typedef struct {
    double credit[MOEA_CREDITED], tries[MOEA_CREDITED];
    size_t n_usable;
    uint8_t usable[MOEA_OPERATORS];
    double probability[MOEA_OPERATORS]; /* of each usable operator */
    bool has_guides;
    double share[MOEA_GUIDES]; /* of all children */
} moea_operator_selection;

/* Before each batch. `least` has the m_i; an operator with 0 is left out. */
void moea_match_probabilities(moea_operator_selection *selection, const double *least);

uint8_t moea_select_operator(const moea_operator_selection *selection, moea_rng *rng);

/* Before each batch. */
void moea_share_with_guides(moea_operator_selection *selection, const bool *is_usable);

/* MOEA_GUIDES if the child is left to the operators. Where no guide is usable it draws no random number. */
int moea_select_guide(const moea_operator_selection *selection, moea_rng *rng);

/* The credit and the tries of the accounts from `first` to before `end`. */
void moea_transfer_credit(moea_stream *stream, moea_operator_selection *selection, size_t first, size_t end);

#endif
