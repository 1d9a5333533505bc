/* Views of the record. */
#ifndef MOEA_READING_H
#define MOEA_READING_H

#include "study/study.h"

/* moea_get_rows, for a part that there is. */
moea_status moea_read_part(moea_study *self, int part, const moea_rows *rows, size_t *count, int *verdict);

/* MOEA_ROW_OK, _INFEASIBLE or _FAILED. */
uint8_t moea_status_of_values(moea_engine *engine, const double *f, const double *g);

#endif
