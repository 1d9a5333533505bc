/* Sets of one member, for the kernels that rank by set intersection. */
#ifndef MOEA_SETS_H
#define MOEA_SETS_H

#include "base/vectors.h"

/* Row b holds 1 << b in word 7, between zeros: a load at the right offset gives the set of any one member. */
#define MOEA_ONE(b) 0, 0, 0, 0, 0, 0, 0, (uint64_t)1 << (b)
#define MOEA_FOUR(b) MOEA_ONE(b), MOEA_ONE(b + 1), MOEA_ONE(b + 2), MOEA_ONE(b + 3)
#define MOEA_SIXTEEN(b) MOEA_FOUR(b), MOEA_FOUR(b + 4), MOEA_FOUR(b + 8), MOEA_FOUR(b + 12)
static const uint64_t moea_single_bits[65 * MOEA_SET_WORDS] = {MOEA_SIXTEEN(0), MOEA_SIXTEEN(16), MOEA_SIXTEEN(32),
                                                               MOEA_SIXTEEN(48)};

enum { MOEA_OFFSET_OF_NONE = 64 * MOEA_SET_WORDS };

MOEA_INLINE size_t moea_offset_of_member(size_t member)
{
    return member % 64 * MOEA_SET_WORDS + (MOEA_SET_WORDS - 1) - member / 64;
}

MOEA_INLINE moea_set moea_no_members(void)
{
    return moea_set_load(moea_single_bits + MOEA_OFFSET_OF_NONE);
}

/* Adds the member, or takes it out if it is in the set. */
MOEA_INLINE moea_set moea_toggled(moea_set set, size_t member)
{
    return moea_set_xor(set, moea_set_load(moea_single_bits + moea_offset_of_member(member)));
}

/* MOEA_SET_BITS for an empty set. */
MOEA_INLINE size_t moea_lowest_member(moea_set set)
{
    uint64_t words[MOEA_SET_WORDS + 1];
    words[MOEA_SET_WORDS] = 1;
    moea_set_store(words, set);
    const unsigned word = moea_lowest_bit(moea_set_occupied(set) | 1u << MOEA_SET_WORDS);
    return word * 64 + moea_lowest_bit(words[word]);
}

#endif
