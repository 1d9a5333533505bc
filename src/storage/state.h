/* The sections of a saved state. docs/formats.md has the frame, and the rules for changing them.
 *
 * Numbers have 64 bits unless it says otherwise. A text is UTF-8 and ends in a zero byte, unless its length comes
 * first. state.c says when a section is written and whether it is optional. An algorithm lists its further sections
 * itself.
 *
 *   problem     Sizes, tolerance, region, bounds, a byte per integer and maximize flag, limits.
 *   options     The seed, then each further field of `moea_options` in order, up to `paes_depth`.
 *   note        Its length and bytes. Python keeps the options of choices there as JSON.
 *   counters    Counts of designs and generations, and the random generator's state.
 *   designs     The population and its scores, the archive, and the offspring. Each list has a count; each design
 *               has its stage and origin (32 bits each), X, and F and G once told. F is minimised.
 *   visited     A bit per design of a small discrete space, in the order of `variation/numbering.h`.
 *   movement    What `tol` compares with.
 *   algorithm   Its own state, if any.
 *   rows        The record: the table of evaluations, then that of given rows. Each has its last id, a count, and
 *               the rows in the order of their ids.
 *   ids         The id of each design that the search holds: negative for a given row, and 0 if it has none yet.
 *   names       For the variables, the objectives and the constraints in turn: whether they have names, and then a
 *               text for each.
 *   checks      The ids and flags by which a run checks for noise and outages (`study/study.h`), the count of
 *               repeats tried, and the count of start designs.
 *   mark        The id `mark` of `study/study.h`, if it is not `ended`, which `checks` has.
 *   kinds       Per variable a byte for its kind, a byte for a log scale, its step and its number of options; then
 *               all options.
 *   linear      The number of rows, the dense matrix, the lower limits and the upper limits.
 *   limits      The lower and then the upper limit of each objective and constraint. Each G in the lists of designs,
 *               and its estimates, then starts with the constraints that these make (`engine/limits.h`).
 *   conditions  The number of conditions; then all their variables, their deciders, their lower and their upper
 *               values.
 *   noisy       Nothing: it marks a noisy problem.
 *   jac         Nothing: it marks a problem with derivatives. The record has none.
 *   estimate    Nothing: it marks a problem with a cheap estimate. `Surrogate`'s `algorithm` section then ends with
 *               the previews' hyperparameters, and the pool: its count, and the coordinates and then the estimates
 *               of all its places.
 *   estimated   With `estimate`: the number made; a byte for each of the search's outputs (0 untested, 1 exact, 2
 *               not exact); a count, and for each design that the search has held a hash of X and the estimated F
 *               and G, with the caller's signs.
 *   mismatch    Until an ask has reported wrong derivatives: the number of the search's output, and its change by
 *               the derivatives and by the values.
 *   known       How many of the ranked designs were not asked for.
 *   skipped     How many evaluations lacked a value and violated a constraint.
 *   fixed       The coordinates that the latest ask fixed, with NaN for the free ones. That ask's entry in the
 *               journal has it too.
 *   evaluated   The designs that `Surrogate` remembers, until the hand-over or with noise throughout, as a list like
 *               those of `designs`. Its `algorithm` section has the models' hyperparameters.
 *   estimates   With `noisy`: the finalists, as such a list. Then for each evaluated design of `designs`,
 *               `evaluated` and these: its counts of pooled evaluations and of tries, and each output's mean and sum
 *               of squared deviations.
 *   remembered  With `noisy`: a count, and the latest evaluated designs, oldest first, each followed by its estimate
 *               as in `estimates`.
 *   filters     The number of designs visited, and the Bloom filters that are in use (`variation/visited.c`), which
 *               hold coarse copies with `linear` or a repair (`variation/coarse.c`).
 *   callbacks   Whether the run has a repair function. The section also marks a variation function.
 *   precheck    Nothing: it marks a run with such a function.
 *   trace       The number of samples of the front. Each has the evaluations at that time, its number of rows, and
 *               their minimised F. */
#ifndef MOEA_STATE_H
#define MOEA_STATE_H

#include "base/sections.h"
#include "study/study.h"

/* While the setup is read the study has no engine yet. */
typedef struct {
    moea_setup setup;
    moea_study *study;
    bool has_estimates, has_ids; /* a state is not whole without these, if it is noisy, and from version 3 on */
} moea_saved;

/* The parts of a state, in their order. The first ones are what moea_create needs. */
enum {
    MOEA_STATE_SETUP,
    MOEA_STATE_ALGORITHM_SETUP,
    MOEA_STATE_RUN,
    MOEA_STATE_ALGORITHM,
    MOEA_STATE_ADDITIONS,
    MOEA_STATE_PARTS
};

/* The sections of a part, and the context that they get. The algorithm is that of saved->setup.options, and the parts
 * from MOEA_STATE_RUN on need the engine. */
moea_sections moea_sections_of_part(moea_saved *saved, int part, void **context);

/* Whether this release knows a section, of whichever algorithm. */
bool moea_is_known_section(const char *name);

#endif
