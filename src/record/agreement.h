/* Whether two evaluations of one design agree, judged by how much each output varies among all designs. */
#ifndef MOEA_AGREEMENT_H
#define MOEA_AGREEMENT_H

#include "record/record.h"

/* As shares of an output's spread. Values that differ by more than the first are worth another look, and by more than
 * the second would change a front. */
#define MOEA_SAME_SHARE 1e-3
#define MOEA_NOISE_SHARE 1e-2

/* The first output in which two complete rows of F and G differ by more than that share, and by more than rounding
 * explains; or SIZE_MAX. */
size_t moea_find_disagreement(const moea_record *record, const double *one, const double *other, double share);

/* Whether many designs have the same value of output k, as with a count. Its noise then often gives one value twice. */
bool moea_has_ties(const moea_record *record, size_t k);

#endif
