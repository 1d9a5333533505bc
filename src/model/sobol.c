#include "model/sobol.h"

#include "model/inputs.h"

/* In blocks of samples. The most give each index to about 0.01. Large models get fewer, so that they take about
 * MOST_TERMS terms of the kernel's distances, or a second. The variance costs little, and always has the most. */
enum { MOST_BLOCKS = 512, LEAST_BLOCKS = 1 };
#define MOST_TERMS 4e9

typedef struct {
    const moea_regression *model;
    const moea_space *space;
    moea_gp_work work;
    moea_rng rng;
    moea_columns points;
} sampler;

/* Scaled to the range of the model's values, so that no square overflows. */
static void evaluate(sampler *self, const double *Z, double *values)
{
    const moea_columns points = self->points;
    for (size_t i = 0; i < MOEA_BLOCK; i++)
        moea_write_inputs(self->space, Z + i * points.dim, points.at + i, points.stride);
    const moea_spread *spread = &self->model->gp.transform.spread;
    const double width = moea_max(0.5 * spread->high - 0.5 * spread->low, DBL_MIN);
    moea_regression_medians(self->model, &self->work, points, values);
    for (size_t i = 0; i < MOEA_BLOCK; i++)
        values[i] = moea_clamp((0.5 * values[i] - 0.5 * spread->middle) / width, -1e100, 1e100);
}

static double half_squared_difference(sampler *self, const double *Z, const double *base)
{
    double values[MOEA_BLOCK], sum = 0;
    evaluate(self, Z, values);
    for (size_t i = 0; i < MOEA_BLOCK; i++)
        sum += (values[i] - base[i]) * (values[i] - base[i]);
    return 0.5 * sum;
}

/* Coordinates are swapped, and not inputs, since a decider makes other variables idle. */
static void swap_columns(size_t n_var, double *A, double *B, moea_block gene)
{
    for (size_t i = 0; i < MOEA_BLOCK; i++) {
        for (size_t at = i * n_var + gene.start; at < i * n_var + gene.start + gene.size; at++) {
            const double own = A[at];
            A[at] = B[at];
            B[at] = own;
        }
    }
}

static void add_effects(sampler *self, double *A, double *B, const double *base, double *sums)
{
    const moea_space *space = self->space;
    for (size_t g = 0; g < moea_n_genes(space); g++) {
        const moea_block gene = moea_gene(space, g);
        swap_columns(space->n_var, A, B, gene);
        const double effect = half_squared_difference(self, A, base);
        swap_columns(space->n_var, A, B, gene);
        for (size_t j = gene.start; j < gene.start + gene.size; j++)
            sums[j] += effect;
    }
}

void moea_total_indices(const moea_regression *model, const moea_space *space, moea_arena *arena, double *indices)
{
    const size_t n_var = space->n_var;
    sampler self = {model, space, .points = moea_new_columns(arena, MOEA_BLOCK, n_var)};
    double *A = MOEA_NEW_TABLE(arena, double, MOEA_BLOCK, n_var), *B = MOEA_NEW_TABLE(arena, double, MOEA_BLOCK, n_var);
    moea_gp_prediction_work_init(&self.work, arena, model->gp.scaled.stride, n_var, model->simd);
    moea_rng_seed(&self.rng, 0, model->simd);
    memset(indices, 0, n_var * sizeof *indices);
    if (arena->failed || model->gp.is_constant)
        return;
    const double terms = (double)(MOEA_BLOCK * model->gp.n_inputs * n_var) * (double)moea_n_genes(space);
    const size_t blocks = (size_t)moea_clamp(MOST_TERMS / terms, LEAST_BLOCKS, MOST_BLOCKS);
    double variance = 0, base[MOEA_BLOCK];
    for (size_t block = 0; block < MOST_BLOCKS; block++) {
        moea_sample_latin(space, &self.rng, MOEA_BLOCK, A);
        moea_sample_latin(space, &self.rng, MOEA_BLOCK, B);
        evaluate(&self, A, base);
        variance += half_squared_difference(&self, B, base) / MOST_BLOCKS;
        if (block < blocks)
            add_effects(&self, A, B, base, indices);
    }
    for (size_t j = 0; j < n_var; j++)
        indices[j] = variance > 0 ? moea_min(indices[j] / (double)blocks / variance, 1) : 0;
}
