/* The places on the front where descents have ended, with what they learnt there. */
#ifndef MOEA_ADAPTIVE_SITES_H
#define MOEA_ADAPTIVE_SITES_H

#include "local/descent.h"

enum { MOEA_MOST_SITES = MOEA_SIZE(24, 4) };

typedef struct {
    moea_local_model model;
    uint32_t end; /* the objective whose end of the front it is, or MOEA_NONE */
} moea_site;

typedef struct {
    size_t count, capacity;
    moea_site site[MOEA_MOST_SITES]; /* oldest first */
    double *step;                    /* scratch */
} moea_sites;

void moea_sites_init(moea_sites *sites, moea_arena *arena, const moea_local_problem *problem);

/* NULL if there is none. */
const moea_site *moea_site_of_end(const moea_sites *sites, uint32_t end);

/* For a descent that has ended with a model. It replaces the site of the same end if that is no better, and any that it
 * dominates. When there is no room, the oldest between the ends goes. */
void moea_add_site(moea_sites *sites, const moea_local_problem *problem, const moea_descent *descent, uint32_t end);

/* The site whose design is nearest to z, and its model. NULL if there is none. */
const moea_site *moea_nearest_site(const moea_sites *sites, const moea_local_problem *problem, const double *z);
const moea_local_model *moea_nearest_model(const moea_sites *sites, const moea_local_problem *problem, const double *z);

void moea_transfer_sites(moea_stream *stream, moea_sites *sites, const moea_local_problem *problem);

#endif
