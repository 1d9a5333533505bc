/* Telling an outage, in which every design would fail, from designs that fail.
 *
 * After a run of failures that chance would seldom give, designs that once succeeded are evaluated again. If these
 * witnesses fail too, it is an outage: the run stops, and those failures are to be evaluated again. If such a run of
 * failures has ended by itself, or ends a study that is resumed, one of its designs is tried again, and if that
 * succeeds, so are the others. */
#ifndef MOEA_OUTAGES_H
#define MOEA_OUTAGES_H

#include "calls/handle.h"

void moea_begin_outages(moea_optimizer *self);

moea_status moea_find_outage_check(moea_optimizer *self, moea_check_kind *kind, int64_t *id);

moea_status moea_tell_witness(moea_optimizer *self, bool is_complete);
moea_status moea_tell_retry(moea_optimizer *self, const moea_rows *row, bool is_complete);

#endif
