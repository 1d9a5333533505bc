#include "algorithms/registry.h"

extern const moea_algorithm moea_adaptive, moea_nsga2, moea_pareto_de, moea_mocs, moea_sharing_ga, moea_spea2,
    moea_pesa2, moea_paes, moea_surrogate, moea_nsga3, moea_moead, moea_pde, moea_default;

const moea_algorithm *moea_find_algorithm(int64_t number)
{
    static const moea_algorithm *const algorithms[] = {
        [MOEA_ADAPTIVE] = &moea_adaptive,     [MOEA_NSGA2] = &moea_nsga2,
        [MOEA_PARETO_DE] = &moea_pareto_de,   [MOEA_MOCS] = &moea_mocs,
        [MOEA_SHARING_GA] = &moea_sharing_ga, [MOEA_SPEA2] = &moea_spea2,
        [MOEA_PESA2] = &moea_pesa2,           [MOEA_PAES] = &moea_paes,
        [MOEA_SURROGATE] = &moea_surrogate,   [MOEA_NSGA3] = &moea_nsga3,
        [MOEA_MOEAD] = &moea_moead,           [MOEA_PDE] = &moea_pde,
        [MOEA_DEFAULT] = &moea_default,
    };
    return number >= 0 && (uint64_t)number < MOEA_COUNT(algorithms) ? algorithms[number] : NULL;
}

const moea_algorithm *moea_algorithm_to_run(const moea_options *options)
{
    if (options->algorithm != MOEA_DEFAULT)
        return moea_find_algorithm(options->algorithm);
    return options->model_evals > 0 ? &moea_surrogate : &moea_adaptive;
}

/* Without derivatives, Adaptive's own batches have at least so many designs. */
enum { FILLED_WORKERS = 10 };

int64_t moea_batch_for_workers(const moea_search *search, size_t n_workers, bool is_asynchronous)
{
    const moea_options *options = &search->options;
    if (options->algorithm != MOEA_DEFAULT)
        return options->batch;
    const size_t filled = search->problem->jac       ? 1
                          : is_asynchronous          ? SIZE_MAX
                          : options->model_evals > 0 ? 1
                                                     : FILLED_WORKERS;
    return n_workers <= filled ? MOEA_AUTO : (int64_t)MOEA_MIN(n_workers, MOEA_MAX_POPULATION);
}
