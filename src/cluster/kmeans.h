/* K-means steps on points that are stored as columns. */
#ifndef MOEA_KMEANS_H
#define MOEA_KMEANS_H

#include "base/columns.h"
#include "base/random.h"

typedef struct {
    size_t n;
    moea_columns points; /* reordered by splits, so that neighbours in memory are neighbours in space */
    uint32_t *index;     /* each point's first place */
    uint32_t *label;
    size_t k;
    moea_columns centers;
    double *size; /* of each cluster */
    double sse;   /* the summed squared distance to the centres */
    double *squares, *spare, *vectors, *boxes;
    uint32_t *moved;
} moea_kmeans;

/* Points are assigned in tiles of this many, each to the few centres that can be nearest to its bounding box.
 */
#define MOEA_KMEANS_TILE 64

/* A run of points with the outcome of 2-means on it. */
typedef struct {
    size_t begin, cut, end; /* cut == begin if it cannot be split */
    double sse, saving;     /* before the split, and what the split takes off */
} moea_bisection;

/* Runs 2-means from k-means++ starts on [begin, end), and reorders these points by side. */
MOEA_SIMD_DECLARE(moea_bisection, moea_bisect, (moea_kmeans * model, moea_rng *rng, size_t begin, size_t end));

/* Lloyd's algorithm from the current labels, for at most so many rounds. Sets the centres, sizes and sse, and leaves
 * each point's part of that in `squares`. */
MOEA_SIMD_DECLARE(void, moea_lloyd, (moea_kmeans * model, int rounds));

/* A round of it in which the points labelled MOEA_NONE are new, and have no say in the centres; some point must have a
 * label. It then orders the points by cluster, writes each one's run with its sse, and uses up the labels. */
MOEA_SIMD_DECLARE(void, moea_adopt, (moea_kmeans * model, moea_bisection *runs));

/* A step of Ward's method: cluster `from` joins `into`, and the sse rises by `cost`. */
typedef struct {
    uint32_t from, into;
    double from_size, into_size, cost;
} moea_merge;

/* Merges the cheapest pair `count` < k times, in O(k^2). It uses up the centres and sizes. */
MOEA_SIMD_DECLARE(void, moea_merge_cheapest, (moea_kmeans * model, size_t count, moea_merge *merges));

#endif
