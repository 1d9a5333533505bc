/* X-means (Pelleg and Moore 2000): k-means that chooses k by the Bayesian information criterion. */
#ifndef MOEA_XMEANS_H
#define MOEA_XMEANS_H

#include "cluster/kmeans.h"

typedef struct {
    moea_kmeans model;
    double bic;
    moea_bisection *leaves;
    double *urge; /* per leaf, smaller is split sooner */
    moea_merge *merges;
} moea_clustering;

void moea_clustering_init(moea_clustering *clustering, moea_arena *arena, size_t capacity, size_t dim);

/* Clusters the first n points of clustering->model.points, whose coordinates are of order 1. Afterwards the
 * point that was at model.index[i] has model.label[i]. There are fewer than k_min clusters only if there are
 * fewer distinct points. O(dim (n log k + k^2)) on points that form clusters, O(dim n k) at worst. */
void moea_cluster(moea_clustering *clustering, moea_rng *rng, size_t n, size_t k_min, size_t k_max);

/* The same with any k, for points that were clustered before but for some. model.label has their labels, which are less
 * than the capacity, and MOEA_NONE for each new point. It starts from those clusters, and tries a few more and a few
 * less. O(dim n k). */
void moea_recluster(moea_clustering *clustering, moea_rng *rng, size_t n);

#endif
