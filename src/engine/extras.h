/* The texts that designs carry. They lie one after another in a pool, which is swept when it is full. */
#ifndef MOEA_EXTRAS_H
#define MOEA_EXTRAS_H

#include "engine/optimizer.h"

void moea_extras_free(moea_extras *extras);

/* Makes room for n texts, any of which may be NULL. Call it after reserving the designs. */
moea_status moea_reserve_extras(moea_optimizer *self, size_t n, const char *const *texts);

/* Gives a design its text, or none, in reserved room. */
void moea_set_extra(moea_extras *extras, size_t slot, const char *text);

/* Those of the ranked and told designs and of the history; or the further ones, of the designs that models are trained
 * on and of those that were given. */
moea_status moea_transfer_extras(moea_optimizer *self, moea_stream *stream, bool further);

/* One text, with its terminator. Reading points into the stream. */
void moea_transfer_text(moea_stream *stream, const char **text);

#endif
