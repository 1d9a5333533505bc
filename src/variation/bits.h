/* Designs as bit strings, in Gray code or plain binary. A design is encoded from its values each time that it mates,
 * so the strings are never stored. */
#ifndef MOEA_BITS_H
#define MOEA_BITS_H

#include "variation/space.h"

typedef struct {
    bool gray;
    uint64_t *offset; /* variable j has bits offset[j] .. offset[j + 1] of the string */
    uint64_t *codes;  /* scratch for two strings, a word per variable */
} moea_coding;

/* A real variable takes `bits`, an integer as many as its range needs, and a fixed or unordered one none. */
void moea_coding_init(moea_coding *coding, moea_arena *arena, const moea_space *space, unsigned bits, bool gray);

/* Moves n designs to the nearest ones that have a code. */
void moea_snap_to_codes(const moea_coding *coding, const moea_space *space, size_t n, double *X);

/* Crosses a pair with chance `rate`, and flips each bit of its children with chance `mutation_rate`. */
void moea_vary_bits(const moea_coding *coding, const moea_space *space, moea_rng *rng, int crossover, double rate,
                    double mutation_rate, const moea_pair *pair);

#endif
