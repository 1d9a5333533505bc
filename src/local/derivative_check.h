/* The check of the caller's derivatives against a difference along one direction.
 *
 * One step clears each output whose change is about what its derivatives at the two ends say. For the others a shorter
 * and a longer step follow. Rounding, noise and ripples spoil a difference, but give each length another slope. So
 * derivatives are wrong only if they fail at all lengths, two of those agree with each other, and the third is not far
 * off. */
#ifndef MOEA_DERIVATIVE_CHECK_H
#define MOEA_DERIVATIVE_CHECK_H

#include "base/random.h"
#include "local/model.h"

typedef struct {
    size_t n_steps;
    double *direction;
    uint8_t *standing;                      /* of each measured output */
    double *by_difference, *by_derivatives; /* its change in the first step */
} moea_derivative_check;

void moea_derivative_check_init(moea_derivative_check *check, moea_arena *arena, const moea_local_problem *problem);

/* These two write the design that it wants next, or the second returns false. `answer` is NULL if that has failed. */
void moea_start_derivative_check(moea_derivative_check *check, const moea_local_problem *problem, moea_local_model at,
                                 moea_rng *rng, double *wanted);
bool moea_give_to_derivative_check(moea_derivative_check *check, const moea_local_problem *problem, moea_local_model at,
                                   const moea_local_model *answer, double *wanted);

/* After that: the first output whose derivatives are wrong, or MOEA_NONE. */
uint32_t moea_find_wrong_output(const moea_derivative_check *check, const moea_local_problem *problem);

void moea_transfer_derivative_check(moea_stream *stream, moea_derivative_check *check,
                                    const moea_local_problem *problem);

#endif
