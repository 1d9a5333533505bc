/* Adaptive's state, for Surrogate, which is Adaptive with models that choose its first children. */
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
