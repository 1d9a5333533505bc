/* The history: a table of the counted evaluations, which join it as they go through survival, and one of the designs
 * that were given with their values. Both stay empty unless options.history is 1. */
#ifndef MOEA_HISTORY_H
#define MOEA_HISTORY_H

#include "engine/optimizer.h"

void moea_history_free(moea_history *history);

/* Makes room for `more` rows. */
moea_status moea_reserve_table(moea_optimizer *self, moea_table *table, size_t more);

/* Makes room in the history, if there is one, for the told designs and `more`. */
moea_status moea_reserve_history(moea_optimizer *self, size_t more);

/* How many more rows a table of the history takes. */
size_t moea_room_in_history(const moea_optimizer *self, const moea_table *table);

/* In reserved room, unless the table is full. */
void moea_add_to_history(moea_optimizer *self, moea_table *table, uint32_t slot);

/* A limited history keeps only the first evaluations. One that is switched off loses its rows. */
enum { MOEA_HISTORY_OFF, MOEA_HISTORY_WHOLE, MOEA_HISTORY_LIMITED };
moea_status moea_set_history(moea_optimizer *self, int kind);
int moea_kind_of_history(const moea_optimizer *self);

#endif
