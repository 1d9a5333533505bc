/* Adaptive's state, for Surrogate, which is Adaptive with models that choose its first children.
 *
 * Both save these sections, beside those of storage/state.h. A part whose optional section is missing starts afresh.
 *
 *   moves         The credit and tries of operators 7 to 14.
 *   steps         The same for the operators after those; the count of proven steps, and the last 12.
 *   dropped       With `Adaptive` and `Surrogate`: a count, and the minimised F of the designs that the archive has
 *                 thinned out; that count when the pins were last chosen; how many of the archive's first designs
 *                 are pinned.
 *   restarts      `Adaptive`'s phase, its count of restarts, and what it needs to notice a stall.
 *   relaxation    With constraints: whether `Adaptive` pushes or pulls, its count of pushes, and the share of
 *                 infeasible children.
 *   refinement    `Adaptive`'s turns, the front at the last one, the descents and corrections under way, and the
 *                 models of finished descents (`adaptive/refinement.c`). Above 256 continuous variables a Hessian is
 *                 its number of pairs, its diagonal and those pairs. Without the section, refinement starts afresh.
 *   continuation  With derivatives, in its place: the turns, the front at the last one, each lane's latest steps and
 *                 its descent with one Jacobian (and another that is told and not yet used), and the sites of the
 *                 round (`adaptive/continuation.c`).
 *   sidelines     `Adaptive`'s share of blends, and its run of CMA-ES with the points of the generation so far.
 *                 Without it, both start afresh.
 *   branches      With equalities: the scouts, their fatigue, and the ends at which they led.
 *   guidance      With discrete variables: the credit and tries of the four guides; then for each kind of move that
 *                 has a model, a row per trait with its effect on each output and 1 - its variance. Without it, they
 *                 learn afresh.
 *   trends        With a batch of 32 or more: the credit and tries of leaps, the count of designs ever remembered,
 *                 and the latest of them, by variable and then by output. A smaller batch passes it over. */
#ifndef MOEA_ADAPTIVE_H
#define MOEA_ADAPTIVE_H

#include "algorithms/adaptive/continuation.h"
#include "algorithms/adaptive/refinement.h"
#include "algorithms/adaptive/sidelines.h"
#include "algorithms/adaptive/stall.h"

enum { MOEA_FIRST_SAMPLES_FOR_MODELS = 8 }; /* tuned on the tuning problems of benchmarks/problems/expensive.py */

typedef struct {
    moea_evolution evolution; /* first, as its sections need */
    moea_phase phase;
    moea_stall_detector detector;
    moea_refinement *refinement;     /* NULL if the problem allows none */
    moea_continuation *continuation; /* in its place, with the caller's derivatives */
    moea_sidelines sidelines;
    moea_verdict verdict; /* from `survive` to `regroup` */
    uint64_t n_modelled;  /* the designs that are searched before models hand over */
} moea_adaptive_state;

/* Its hooks work on any search whose state starts with a moea_adaptive_state. */
extern const moea_algorithm moea_adaptive;

enum { MOEA_ADAPTIVE_SECTIONS = 11 };
extern const moea_section moea_adaptive_sections[MOEA_ADAPTIVE_SECTIONS];

/* The `start` hook, once search->state has been allocated and zeroed. */
void moea_start_adaptive(moea_search *search, moea_arena *arena, uint64_t n_modelled);

#endif
