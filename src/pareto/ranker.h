/* The ranker's tables, and the methods among which rank.c chooses.
 *
 * The rows are sorted lexicographically and repeats are merged, which leaves the "points" 0 .. count-1. A
 * point can only be dominated by earlier ones. Each further objective is then sorted with ties in that order,
 * so p dominates q exactly if it comes first in every order, and the methods never compare values again. */
#ifndef MOEA_RANKER_H
#define MOEA_RANKER_H

#include "base/sort.h"
#include "pareto/staircase.h"

/* The fronts so far. Those that lie behind the first `enough` points are closed, and cost no more work. */
typedef struct {
    uint32_t *size;
    size_t open;   /* fronts 0 .. open-1 have points */
    size_t held;   /* the points in them */
    size_t enough; /* a new front is opened only while held < enough */
} moea_fronts;

/* For many points of three objectives; y and z are their places in the second and third. */
typedef struct {
    int32_t *minima;     /* a tree per shallow front, or a larger one for the first front alone */
    int32_t *next_level; /* by y: one more than the point's level, or 0 until it has one */
    uint32_t *roots;     /* per deep front */
    moea_staircases deep;
} moea_sweep;

typedef struct {
    moea_sorter sorter;
    moea_interrupt *interrupt;
    size_t capacity, n_obj;
    size_t rows, count; /* rows, and distinct points among them */
    uint32_t *row;      /* the rows in lexicographic order */
    uint32_t *first;    /* point p is row[first[p]], and its repeats follow up to first[p + 1] */
    double *value;      /* objective k of point p is value[k * capacity + p] */
    uint32_t *order;    /* the points by objective k >= 1 start at order[(k - 1) * capacity] */
    uint32_t *place;    /* the inverse of order */
    uint32_t *level;    /* each point's front; fronts.open or more means "behind those that are needed" */
    moea_fronts fronts;
    moea_sweep sweep;
    struct moea_bitsets *bitsets;
    struct moea_division *division;
} moea_ranker;

/* Three objectives are swept above this many points. On few fronts bitsets stay a little faster up to twice as many,
 * but their time grows with the number of fronts. */
#define MOEA_SWEEP_FROM 256

MOEA_INLINE uint32_t moea_row_of(const moea_ranker *ranker, size_t point)
{
    return ranker->row[ranker->first[point]];
}

/* Counts points into a front, at most the first unopened one. Returns false if that front is not needed. */
MOEA_INLINE bool moea_fronts_add(moea_fronts *fronts, size_t level, size_t points)
{
    if (level >= fronts->open) {
        if (fronts->held >= fronts->enough)
            return false;
        fronts->size[fronts->open++] = 0;
    }
    fronts->size[level] += (uint32_t)points;
    fronts->held += points;
    while (fronts->held - fronts->size[fronts->open - 1] >= fronts->enough)
        fronts->held -= fronts->size[--fronts->open];
    return true;
}

/* A point of this level or more is not needed. */
MOEA_INLINE uint32_t moea_first_closed(const moea_fronts *fronts)
{
    return fronts->held >= fronts->enough ? (uint32_t)fronts->open : MOEA_NONE;
}

/* Fills `value` and `first` from the sorted rows, and returns the number of points. */
MOEA_SIMD_DECLARE(size_t, moea_merge_repeats, (moea_ranker * ranker, const double *F));

/* For two objectives, or three with their places. If it returns true, the levels are set. */
MOEA_SIMD_DECLARE(bool, moea_first_front_is_enough, (moea_ranker * ranker));

enum { MOEA_SWEEP_STRIP = 64, MOEA_SHALLOW_FRONTS = 256 };

MOEA_INLINE size_t moea_sweep_strips(size_t points)
{
    return (points + MOEA_SWEEP_STRIP - 1) / MOEA_SWEEP_STRIP;
}

/* For three objectives with their places. */
MOEA_SIMD_DECLARE(void, moea_rank_by_sweeping, (moea_ranker * ranker));

/* Where the points of a block lie in one order, for 32 places. */
typedef struct {
    uint32_t taken;  /* a bit per place */
    uint32_t before; /* how many lie before the first of these places */
} moea_marks;

MOEA_INLINE size_t moea_marks_for(size_t places)
{
    return (places + 31) / 32;
}

enum { MOEA_ROUGH_STEP = 8, MOEA_ROUGH_SETS = MOEA_SET_BITS / MOEA_ROUGH_STEP + 1 };

typedef struct moea_bitsets {
    uint64_t *dominators; /* a set per point of one block */
    uint16_t *in_block;   /* per objective, each block's points in that objective's order */
    uint32_t *fill;       /* per block, while in_block is filled */
    uint64_t *prefix;     /* per objective, the sets of a block's first 0 .. 512 points in that order */
    moea_marks *marks;    /* per objective */
    uint32_t *later;      /* the points after the block that may still be needed */
    uint64_t *rough;      /* per objective, every MOEA_ROUGH_STEP-th set of `prefix` */
    uint16_t *rough_at;   /* per objective and mark, where such a set starts that has all points up to the next mark */
    uint32_t *suspects;   /* the later points that the rough sets do not rule out */
} moea_bitsets;

/* Before either of the two methods that work on blocks. */
MOEA_SIMD_DECLARE(void, moea_split_into_blocks, (moea_ranker * ranker));

MOEA_SIMD_DECLARE(void, moea_rank_by_bitsets, (moea_ranker * ranker));

/* Ranks a block whose levels are the least that earlier points allow. */
MOEA_SIMD_DECLARE(void, moea_rank_one_block, (moea_ranker * ranker, size_t start, size_t size));

/* Elsewhere it is quicker to set each block against all later points. */
MOEA_INLINE bool moea_suits_dividing(size_t points, size_t n_obj)
{
    return n_obj > 3 && n_obj <= 8 && points > (n_obj == 4 ? 49152 : 65536);
}

/* The most later points that one set intersection serves. */
#define MOEA_MOST_LATER 1024

typedef struct moea_division {
    uint32_t *lists;   /* a stack */
    uint32_t *handle;  /* per point, while it is in an intersection */
    uint8_t *lies_low; /* per point, while it is divided; bytes stay in cache where places would not */
    uint64_t *sets;
} moea_division;

/* In place of moea_rank_by_bitsets, for many points. */
MOEA_SIMD_DECLARE(void, moea_rank_by_dividing, (moea_ranker * ranker));

#endif
