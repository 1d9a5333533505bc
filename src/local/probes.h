/* A Jacobian by forward differences, from one probe per variable. The probes may come back in any order.
 *
 * Linear constraints or the caller's repair may move a probe off its axis. Each probe is therefore a projected secant
 * update, which leaves J as it is along all earlier ones: D. M. Gay and R. B. Schnabel, "Solving systems of nonlinear
 * equations by Broyden's method with projected updates", in Nonlinear Programming 3, Academic Press 1978.
 *
 * A large problem has no room for that, and takes each probe as if it had kept to its axis. Probes that were projected
 * onto linear constraints then give the projected gradient, which is all that a step needs. */
#ifndef MOEA_PROBES_H
#define MOEA_PROBES_H

#include "local/problem.h"

/* A probe that fails is tried on the other side. If that fails too, its variable is lost to the next step. */
enum { MOEA_PROBE_FIRST, MOEA_PROBE_SECOND, MOEA_PROBE_DONE, MOEA_PROBE_LOST };

typedef struct {
    double size;         /* of a probe, as a share of the range */
    uint8_t *state;      /* per variable */
    size_t rank;         /* 0 while all probes have kept to their axes */
    double *basis;       /* else so many orthonormal rows, which span their steps */
    double *step, *rest; /* scratch */
} moea_probes;

void moea_probes_init(moea_probes *probes, moea_arena *arena, const moea_local_problem *problem);

/* It clears J, but for the rows of the linear constraints, which are known. */
void moea_start_probes(moea_probes *probes, const moea_local_problem *problem, const double *z, double size, double *J);

MOEA_INLINE bool moea_is_probe_open(const moea_probes *probes, size_t j)
{
    return probes->state[j] <= MOEA_PROBE_SECOND;
}

bool moea_any_probe_open(const moea_probes *probes, const moea_local_problem *problem);

/* The coordinates of the open probe of variable j around z. */
void moea_write_probe(const moea_probes *probes, const moea_local_problem *problem, const double *z, size_t j,
                      double *to);

/* `answer` is NULL if the probe has failed. */
void moea_take_probe(moea_probes *probes, const moea_local_problem *problem, moea_point base, size_t j,
                     const moea_point *answer, double *J);

/* Broyden's update, [NW] (11.28): makes J s equal to the outputs' change from one point to another, by adding a
 * multiple of `along` to each measured row. That is s itself for the least change. */
void moea_secant_update(const moea_local_problem *problem, const double *from_y, const double *to_y, const double *s,
                        const double *along, double *J);

void moea_transfer_probes(moea_stream *stream, moea_probes *probes, const moea_local_problem *problem);

#endif
