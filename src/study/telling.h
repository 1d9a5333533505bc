/* Writing evaluations into the record, and bringing the search into line with it. */
#ifndef MOEA_TELLING_H
#define MOEA_TELLING_H

#include "study/planning.h"

/* Tells complete values for the next pending designs, which is the usual case and needs no plan. False, with nothing
 * changed, for any other rows. */
bool moea_tell_expected(moea_study *self, const moea_rows *rows);

/* On failure nothing has changed. */
moea_status moea_carry_out(moea_study *self, moea_plan *plan);

/* Plans and carries out, with rows that are taken as they are. J is NULL, or has each row's derivatives or NULL. */
moea_status moea_tell_verbatim(moea_study *self, const moea_rows *rows, const double *const *J);

#endif
