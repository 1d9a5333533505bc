#include "engine/options.h"

#include "algorithms/registry.h"
#include "base/host.h"

enum { USUAL_POP_SIZE = 100 };

/* But for pop_size, whose range depends on the algorithm. */
static const moea_setting shared_settings[] = {
    MOEA_WHOLE(batch, MOEA_AUTO, 1, MOEA_MAX_POPULATION),
    MOEA_WHOLE(history, MOEA_AUTO, 0, 1),
    MOEA_WHOLE(variation, MOEA_VARIATION_SBX, 0, MOEA_VARIATION_CUSTOM),
    MOEA_REAL(sbx_rate, 0.8, 0, 1),
    MOEA_REAL(sbx_eta, 20, 0, 1e6),
    MOEA_REAL(sbx_mutation_rate, MOEA_AUTO, 0, 1),
    MOEA_REAL(sbx_mutation_eta, 20, 0, 1e6),
    MOEA_REAL(de_mutation, 0.3, 0, 2),
    MOEA_REAL(de_crossover, 0.3, 0, 1),
    MOEA_WHOLE(de_base, MOEA_BASE_RANDOM, 0, MOEA_BASE_CURRENT),
    MOEA_WHOLE(de_repair, MOEA_REPAIR_RESAMPLE, 0, MOEA_REPAIR_MIDPOINT),
    MOEA_WHOLE(bits, 30, 1, 48),
    MOEA_WHOLE(bit_crossover, MOEA_CROSSOVER_UNIFORM, 0, MOEA_CROSSOVER_TWO_POINT),
    MOEA_WHOLE(bit_code, MOEA_CODE_GRAY, 0, MOEA_CODE_BINARY),
    MOEA_REAL(bit_rate, 0.7, 0, 1),
    MOEA_REAL(bit_mutation_rate, MOEA_AUTO, 0, 1),
};

/* The shared settings, then those of each algorithm; false after the last. Every field has a default and is checked,
 * whichever algorithm runs. */
static bool find_group(int64_t group, moea_settings *settings)
{
    const moea_algorithm *owner = moea_find_algorithm(group - 1);
    *settings = owner ? owner->settings : (moea_settings)MOEA_LIST(shared_settings);
    return owner || group == 0;
}

static double value_of(const moea_options *options, moea_setting setting)
{
    const void *address = (const char *)options + setting.offset;
    return setting.is_real ? *(const double *)address : (double)*(const int64_t *)address;
}

static void set_default(moea_options *options, moea_setting setting)
{
    void *address = (char *)options + setting.offset;
    if (setting.is_real)
        *(double *)address = setting.initial;
    else
        *(int64_t *)address = (int64_t)setting.initial;
}

static moea_options defaults_of(int64_t number)
{
    const moea_algorithm *algorithm = moea_find_algorithm(number);
    moea_options defaults = {.size = sizeof defaults, .algorithm = number, .pop_size = USUAL_POP_SIZE};
    moea_settings settings;
    for (int64_t group = 0; find_group(group, &settings); group++)
        for (size_t i = 0; i < settings.count; i++)
            set_default(&defaults, settings.at[i]);
    if (algorithm && algorithm->set_defaults)
        algorithm->set_defaults(&defaults);
    return defaults;
}

MOEA_ENTRY(moea_status, moea_options_init, (moea_options *options, size_t size, int algorithm),
           (options, size, algorithm))
{
    if (!options || size != sizeof *options)
        return MOEA_INVALID;
    *options = defaults_of(algorithm);
    return moea_find_algorithm(algorithm) ? MOEA_OK : MOEA_INVALID;
}

static moea_status check_setting(const moea_options *options, moea_setting setting, moea_error *error)
{
    const double value = value_of(options, setting);
    if ((value >= setting.least && value <= setting.most) || (value == MOEA_AUTO && setting.initial == MOEA_AUTO))
        return MOEA_OK;
    return moea_invalid(error, "%s must be at least %.15g and at most %.15g; got %.15g", setting.name, setting.least,
                        setting.most, value);
}

static moea_status check_algorithm(const moea_options *options, moea_error *error)
{
    int64_t last = 0;
    while (moea_find_algorithm(last + 1))
        last++;
    return check_setting(options, (moea_setting)MOEA_WHOLE(algorithm, 0, 0, (double)last), error);
}

MOEA_ENTRY(moea_status, moea_options_check, (const moea_options *options, moea_error *error), (options, error))
{
    MOEA_TRY(MOEA_CHECK_STRUCT(moea_options, options, error));
    MOEA_TRY(check_algorithm(options, error));
    const moea_algorithm *algorithm = moea_find_algorithm(options->algorithm);
    const moea_options defaults = defaults_of(options->algorithm);
    const double most = (double)(algorithm->most_pop_size ? algorithm->most_pop_size : MOEA_MAX_POPULATION);
    const moea_setting size = MOEA_WHOLE(pop_size, (double)defaults.pop_size, (double)algorithm->least_pop_size, most);
    MOEA_TRY(check_setting(options, size, error));
    moea_settings settings;
    for (int64_t group = 0; find_group(group, &settings); group++)
        for (size_t i = 0; i < settings.count; i++)
            MOEA_TRY(check_setting(options, settings.at[i], error));
    if (algorithm->keeps_variation && options->variation != defaults.variation)
        return moea_invalid(error, "variation must keep its default with %s", algorithm->name);
    return MOEA_OK;
}

moea_status moea_fit_options(moea_options *options, const moea_problem *problem, moea_error *error)
{
    const moea_algorithm *algorithm = moea_find_algorithm(options->algorithm);
    if (problem->n_directions > 0 && !algorithm->takes_directions)
        return moea_invalid(error, "%s takes no directions; got %zu", algorithm->name, problem->n_directions);
    if (problem->estimate && problem->jac)
        return moea_invalid(error, "estimate needs models, which have no use for jac. Leave out one of the two");
    if (problem->estimate && options->algorithm != MOEA_DEFAULT && !algorithm->propose)
        return moea_invalid(error, "%s has no use for an estimate. Leave it out, or take the default or Surrogate",
                            algorithm->name);
    MOEA_TRY(algorithm->fit ? algorithm->fit(options, problem, error) : MOEA_OK);
    if (problem->jac && !moea_algorithm_to_run(options)->wants_derivatives)
        return moea_invalid(error, "%s has no use for derivatives. Leave out jac, or take the default or Adaptive",
                            algorithm->name);
    return MOEA_OK;
}

bool moea_find_other_setting(const moea_options *one, const moea_options *other, const char **name, double values[2])
{
    const moea_setting size = MOEA_WHOLE(pop_size, 0, 0, 0);
    moea_settings settings = {&size, 1};
    int64_t group = 0;
    do {
        for (size_t i = 0; i < settings.count; i++) {
            *name = settings.at[i].name;
            if ((values[0] = value_of(one, settings.at[i])) != (values[1] = value_of(other, settings.at[i])))
                return true;
        }
    } while (find_group(group++, &settings));
    return false;
}
