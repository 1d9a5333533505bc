/* A run's checks of its function. Each evaluates a design again, alone, and is neither bred nor learnt from. */
#ifndef MOEA_CHECKS_H
#define MOEA_CHECKS_H

#include "calls/handle.h"

void moea_begin_checks(moea_optimizer *self);

/* Finds the check that is due, if any, and the id of the row whose design it needs. */
moea_status moea_find_check(moea_optimizer *self, moea_check_kind *kind, int64_t *id);

/* The values of the check that was handed out. */
moea_status moea_tell_check(moea_optimizer *self, const moea_rows *row);

#endif
