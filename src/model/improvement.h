/* The improvement that an uncertain point is expected to make to a front.
 *
 * Up to three objectives that is the hypervolume that it adds (Emmerich, Giannakoglou and Naujoks 2006). Above, it is
 * the shifted distance from the nearest point, with each objective's gain at its expected value (Zhan, Cheng and Liu
 * 2017). Each objective is cut at the front's values and at a few more, between which its transform counts as linear.
 */
#ifndef MOEA_IMPROVEMENT_H
#define MOEA_IMPROVEMENT_H

#include "model/gp.h"
#include "pareto/scale.h"

/* A part of the space that the front does not dominate, by the numbers of its edges. */
typedef struct {
    uint16_t low[3], high[3];
} moea_box;

typedef struct {
    size_t n_obj, n_points, n_edges, n_boxes, stride;
    double *edges;       /* per objective, rising and scaled; the last is the reference */
    double *transformed; /* the same as the objective's model sees them */
    uint16_t *edge_of;   /* per objective and point */
    moea_box *boxes;
    double *gain; /* per objective and edge, a block: the mean distance by which each point falls short of that edge */
    double *values;
    uint32_t *order;
    uint16_t *heights;
    moea_sorter sorter;
} moea_improvement;

void moea_improvement_init(moea_improvement *improvement, moea_arena *arena, size_t most_points, size_t n_obj,
                           moea_simd simd);

/* Gains count between the floor and the reference. These and the n points are scaled by the ranges. No point lies
 * beyond the reference, but some may be dominated. `models` has one for each objective. */
void moea_improvement_prepare(moea_improvement *improvement, const double *points, size_t n, const double *floor,
                              const double *reference, const moea_range *ranges, const moea_gp *models);

/* For a block of points whose transformed objectives are normal and independent, with a block of means and of
 * deviations for each objective. Writes the logarithms. */
MOEA_SIMD_DECLARE(void, moea_expected_improvement,
                  (moea_improvement * improvement, const double *mean, const double *deviation, double *logarithm));

#endif
