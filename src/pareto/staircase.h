/* A staircase holds points that are non-dominated in (y, z): y rises along it and z falls. Each y is that of one
 * point, which is in at most one staircase, so all staircases share their nodes. One is named by its root, and is
 * MOEA_NONE while it is empty. */
#ifndef MOEA_STAIRCASE_H
#define MOEA_STAIRCASE_H

#include "base/memory.h"

typedef struct {
    uint32_t left, right;
} moea_step;

typedef struct {
    int32_t *z;       /* by y */
    moea_step *nodes; /* by y */
} moea_staircases;

/* Whether a step has both a smaller y and a smaller z. */
bool moea_staircase_dominates(const moea_staircases *s, uint32_t root, uint32_t y);

/* Adds a point that it does not dominate, drops the steps that the point dominates, and returns the new root. */
uint32_t moea_staircase_insert(moea_staircases *s, uint32_t root, uint32_t y);

#endif
