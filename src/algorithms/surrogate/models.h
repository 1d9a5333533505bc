/* Surrogate's Gaussian processes: one for each objective and constraint, and one for whether an evaluation fails. */
#ifndef MOEA_SURROGATE_MODELS_H
#define MOEA_SURROGATE_MODELS_H

#include "algorithms/surrogate/baseline.h"
#include "algorithms/surrogate/previews.h"
#include "algorithms/surrogate/team.h"
#include "model/fit.h"

typedef struct {
    size_t count; /* the objectives, the constraints, and last whether an evaluation fails */
    moea_gp *of_output;
    moea_value_kind *kind;
    double failure_limit; /* above this label a design is expected to fail, and not just by chance */
    uint32_t *varied;     /* after training, the models that are not constant, in order */
    size_t n_varied;
    moea_team team;

    moea_space space;   /* the search's, widened to hold the evaluated designs */
    moea_inputs inputs; /* evaluated designs, and then pending ones */
    uint32_t *slots;    /* theirs */
    size_t n_evaluated;
    double *repeats;
    uint8_t *is_covered;   /* as in moea_observations */
    double *radius;        /* per variable, their spread around the centre, as a share of its range */
    moea_designs modelled; /* with noise: only F, G and the records, by the models' inputs */
    double *centre, *row;

    moea_previews *previews; /* NULL without an estimate */
    double *hyperparameters; /* those of the last training, and the seed of its draws */
    uint64_t seed;
    double *slopes; /* scratch, a row */
} moea_models;

/* The scratch of the thread that calls the core. */
MOEA_INLINE moea_gp_work *moea_own_work(moea_models *models)
{
    return &models->team.own.work;
}

/* What is kept of a model from design to design: the kind of its transform, then the logarithms of gp.h. */
MOEA_INLINE size_t moea_hyperparameter_count(size_t n_var)
{
    return 1 + moea_n_parameters(n_var);
}

typedef struct {
    size_t size, nearest;    /* evaluated designs. So many are the nearest to the centre, and the others are random */
    int steps;               /* of fitting */
    double *hyperparameters; /* those of each model in turn */
} moea_training;

void moea_models_init(moea_models *models, moea_arena *arena, const moea_search *search, size_t most_size);

/* Room for the hyperparameters of all models, with the values that they have before any fit. */
double *moea_new_hyperparameters(const moea_models *models, moea_arena *arena);

void moea_transfer_hyperparameters(moea_stream *stream, const moea_models *models, double *hyperparameters);

/* Fits the models around the baseline's centre. It fails only if the caller interrupts. */
moea_status moea_train(moea_models *models, moea_baseline *baseline, moea_search *search, const moea_trials *trials,
                       moea_training training);

/* The same models again, after the pool of estimates has changed. */
moea_status moea_retrain(moea_models *models, const moea_baseline *baseline, const moea_search *search,
                         const moea_trials *trials);

/* Whether the estimate is the trend of model m. */
MOEA_INLINE bool moea_has_trend(const moea_models *models, size_t m)
{
    return models->previews && models->previews->trends[m].slope != 0;
}

/* The posterior of model m at a block of points, as from moea_gp_predict. `E` is NULL, or has their estimates. */
void moea_predict(const moea_models *models, size_t m, moea_gp_work *work, moea_columns points, const double *E,
                  double *mean, double *variance);

/* Its mean at the inputs in models->row, as from moea_gp_mean_and_slopes. */
double moea_mean_and_slopes(moea_models *models, size_t m, double *gradient);

/* After training. A front of few designs says little of the true front's extent, so this moves the reference point out
 * to the worst value that the estimate has shown of each objective. */
void moea_extend_reference(moea_baseline *baseline, const moea_models *models);

/* After training. With noise the evaluated front is made of lucky draws, so this finds the baseline's front again,
 * among the models' designs at their posterior means. */
void moea_find_modelled_front(moea_baseline *baseline, moea_models *models, const moea_search *search);

#endif
