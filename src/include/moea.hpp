// The C++17 interface to moea: a study that owns its handle, takes lambdas and vectors, and throws its errors.
// moea.h documents the behaviour. Its other calls take study::handle(), and study::check() throws their errors.
#ifndef MOEA_HPP
#define MOEA_HPP

#include <algorithm>
#include <chrono>
#include <exception>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "moea.h"

namespace moea
{

using values = std::vector<double>;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct error : std::runtime_error {
    error(moea_status code, const std::string &cause) : std::runtime_error(cause), status(code)
    {
    }
    moea_status status;
};

// ---- The problem ----

enum class kind { real, log_real, integer, choice }; // a choice takes the whole numbers within its bounds
enum class sense { minimize, maximize };

struct variable {
    std::string name;
    double lower, upper;
    moea::kind kind = moea::kind::real;
};

struct objective {
    template <class Text, class = std::enable_if_t<std::is_convertible_v<Text, std::string>>>
    objective(const Text &text, moea::sense wanted = moea::sense::minimize) : name(text), sense(wanted)
    {
    }
    std::string name;
    moea::sense sense;
};

// An output that must lie within its limits.
struct constraint {
    template <class Text, class = std::enable_if_t<std::is_convertible_v<Text, std::string>>>
    constraint(const Text &text, double low = -infinity, double high = 0) : name(text), lower(low), upper(high)
    {
    }
    std::string name;
    double lower, upper;
};

// The variable applies only if the decider applies, and lies within these limits.
struct condition {
    std::string variable, decider;
    double lower, upper;
};

struct problem {
    std::vector<variable> variables;
    std::vector<objective> objectives;
    std::vector<constraint> constraints = {};
    std::vector<condition> conditions = {};
    bool jac = false;                                // evaluations come with their derivatives
    bool estimate = false;                           // study::set_estimate gives one
    std::function<void(moea_problem &)> adjust = {}; // sets any other field, before the study is made
};

inline moea_options options(int algorithm = MOEA_DEFAULT)
{
    moea_options result;
    if (moea_options_init(&result, sizeof result, algorithm))
        throw error(MOEA_INVALID, "the algorithm is unknown, or the header is not that of the library");
    return result;
}

struct design {
    int64_t id;
    values x, f, g; // variables, objectives and constraints
    int status;     // a MOEA_ROW_ value
};

namespace detail
{

// A problem as the arrays that moea_problem points to. The names stay the problem's.
class arrays
{
  public:
    explicit arrays(const problem &p) : source(p)
    {
        for (const variable &v : p.variables) {
            names.push_back(v.name.c_str());
            lower.push_back(v.lower), upper.push_back(v.upper);
            integer.push_back(v.kind == kind::integer), log_scale.push_back(v.kind == kind::log_real);
            kinds.push_back(v.kind == kind::choice ? MOEA_KIND_CHOICE : MOEA_KIND_NUMBER);
        }
        for (const objective &o : p.objectives) {
            names.push_back(o.name.c_str());
            maximize.push_back(o.sense == sense::maximize);
            output_lower.push_back(-infinity), output_upper.push_back(infinity);
        }
        for (const constraint &c : p.constraints) {
            names.push_back(c.name.c_str());
            output_lower.push_back(c.lower), output_upper.push_back(c.upper);
        }
        for (const condition &c : p.conditions) {
            dependents.push_back(place_of(c.variable)), deciders.push_back(place_of(c.decider));
            from.push_back(c.lower), to.push_back(c.upper);
        }
    }

    moea_problem view() const
    {
        moea_problem p = moea_make_problem(lower.size(), maximize.size(), lower.data(), upper.data());
        p.n_constraints = source.constraints.size();
        p.integer = integer.data(), p.log_scale = log_scale.data(), p.kind = kinds.data(), p.maximize = maximize.data();
        p.var_names = names.data(), p.obj_names = p.var_names + p.n_var;
        if (p.n_constraints > 0) {
            p.constraint_names = p.obj_names + p.n_obj;
            p.output_lower = output_lower.data(), p.output_upper = output_upper.data();
        }
        p.n_conditions = dependents.size();
        p.condition_variable = dependents.data(), p.condition_decider = deciders.data();
        p.condition_lower = from.data(), p.condition_upper = to.data();
        p.jac = source.jac, p.estimate = source.estimate;
        if (source.adjust)
            source.adjust(p);
        return p;
    }

  private:
    size_t place_of(const std::string &name) const
    {
        for (size_t j = 0; j < source.variables.size(); j++)
            if (source.variables[j].name == name)
                return j;
        throw error(MOEA_INVALID, "a condition names '" + name + "', which is not a variable");
    }

    const problem &source;
    std::vector<const char *> names;
    values lower, upper, output_lower, output_upper, from, to;
    std::vector<uint8_t> integer, log_scale, kinds, maximize;
    std::vector<size_t> dependents, deciders;
};

inline void check_size(const values &given, size_t size, const char *what)
{
    if (given.size() != size)
        throw error(MOEA_INVALID,
                    "expected " + std::to_string(size) + " " + what + "; got " + std::to_string(given.size()));
}

inline values row_of(const double *rows, size_t i, size_t width)
{
    return values(rows + i * width, rows + (i + 1) * width);
}

// The functions that the core calls. An exception waits here while the core returns.
struct callbacks {
    std::function<values(const values &)> estimate;
    std::function<bool(const values &)> precheck;
    std::function<values(const values &)> repair;
    std::exception_ptr thrown;

    template <class Step> static int for_each(void *data, size_t n, Step step) noexcept
    {
        callbacks &self = *static_cast<callbacks *>(data);
        try {
            for (size_t i = 0; i < n; i++)
                step(self, i);
            return 0;
        } catch (...) {
            self.thrown = std::current_exception();
            return 1;
        }
    }

    static int call_estimate(size_t n, size_t n_var, size_t n_obj, size_t n_constraints, const double *X, double *F,
                             double *G, void *data)
    {
        return for_each(data, n, [&](callbacks &self, size_t i) {
            const values outputs = self.estimate(row_of(X, i, n_var));
            check_size(outputs, n_obj + n_constraints, "outputs from the estimate, with NaN where it has none");
            std::copy_n(outputs.data(), n_obj, F + i * n_obj);
            std::copy_n(outputs.data() + n_obj, n_constraints, G + i * n_constraints);
        });
    }

    static int call_precheck(size_t n, size_t n_var, const double *X, uint8_t *passes, void *data)
    {
        return for_each(data, n, [&](callbacks &self, size_t i) { passes[i] = self.precheck(row_of(X, i, n_var)); });
    }

    static int call_repair(size_t n, size_t n_var, double *X, void *data)
    {
        return for_each(data, n, [&](callbacks &self, size_t i) {
            const values x = self.repair(row_of(X, i, n_var));
            check_size(x, n_var, "variables from the repair");
            std::copy_n(x.data(), n_var, X + i * n_var);
        });
    }
};

} // namespace detail

// ---- The study ----

// Outputs are one vector: the objectives, then the constraints. A NaN marks a failed evaluation. Derivatives are one
// vector too, with a row of n_var for each output.
class study
{
  public:
    // Makes or resumes the file at `path`, which is in UTF-8. Without a path the study is in memory only.
    explicit study(const problem &p, const std::optional<std::string> &path = {},
                   const std::optional<moea_options> &settings = {})
    {
        const detail::arrays arrays(p);
        const moea_problem view = arrays.view();
        open(path, &view, settings ? &*settings : nullptr);
    }

    // Resumes whatever study is in the file.
    static study resume(const std::string &path)
    {
        study result;
        result.open(path, nullptr, nullptr);
        return result;
    }

    // Evaluates one design at a time until the budget is spent, and returns a MOEA_STOP_ value. It throws if a check of
    // the function fails. The function is outputs(x), or with jac outputs(x, J), where J is empty unless it is wanted.
    // After an exception from it, the study has every finished evaluation, and the next run starts with that design.
    template <class Function> int run(Function &&function, const moea_budget &budget)
    {
        check(moea_begin_run(handle(), 1, 0));
        int stop = MOEA_STOP_NONE;
        try {
            while (stop == MOEA_STOP_NONE)
                stop = step(function, budget);
        } catch (...) {
            moea_recall(handle());
            moea_end_run(handle());
            throw;
        }
        check(moea_end_run(handle()));
        return stop;
    }

    template <class Function> int run(Function &&function, uint64_t max_evals, double max_time = infinity)
    {
        return run(function, moea_make_budget(max_evals, max_time));
    }

    // Fewer than n only if no new design can be found.
    std::vector<design> ask(size_t n = 1)
    {
        const size_t n_var = describe().n_var, room = std::min<size_t>(n, MOEA_MAX_POPULATION);
        values X(room * n_var);
        std::vector<int64_t> ids(room);
        check(moea_ask_rows(handle(), n, nullptr, X.data(), ids.data(), &n));
        std::vector<design> designs;
        for (size_t i = 0; i < n; i++)
            designs.push_back({ids[i], detail::row_of(X.data(), i, n_var), {}, {}, MOEA_ROW_PENDING});
        return designs;
    }

    void tell(int64_t id, values outputs, const values &J = {}, std::optional<double> seconds = {})
    {
        const moea_problem p = describe();
        detail::check_size(outputs, p.n_obj + p.n_constraints, "outputs: the objectives, then the constraints");
        if (!J.empty())
            detail::check_size(J, outputs.size() * p.n_var, "derivatives: a row for each output");
        moea_rows row = {};
        row.size = sizeof row, row.n = 1, row.ids = &id, row.F = outputs.data(), row.G = row.F + p.n_obj;
        row.J = J.empty() ? nullptr : J.data(), row.seconds = seconds ? &*seconds : nullptr;
        check(moea_tell_rows(handle(), &row));
    }

    bool wants_jac(int64_t id)
    {
        uint8_t wanted;
        check(moea_wants_jac(handle(), 1, &id, &wanted));
        return wanted != 0;
    }

    // An exception from one of these comes out of the ask or the run that has called it.
    void set_estimate(std::function<values(const values &)> estimate, int64_t max_estimates = MOEA_AUTO)
    {
        functions->estimate = std::move(estimate);
        check(moea_set_estimate(handle(), detail::callbacks::call_estimate, functions.get(), max_estimates));
    }

    void set_precheck(std::function<bool(const values &)> precheck)
    {
        functions->precheck = std::move(precheck);
        check(moea_set_precheck(handle(), detail::callbacks::call_precheck, functions.get()));
    }

    void set_repair(std::function<values(const values &)> repair)
    {
        functions->repair = std::move(repair);
        check(moea_set_repair(handle(), detail::callbacks::call_repair, functions.get()));
    }

    // The rows of a MOEA_PART_.
    std::vector<design> rows(int part)
    {
        const moea_problem p = describe();
        values X, F, G;
        std::vector<int64_t> ids;
        std::vector<uint8_t> status;
        size_t n = 0;
        do { // to count, and again if another process has added rows since
            X.resize(n * p.n_var), F.resize(n * p.n_obj), G.resize(n * p.n_constraints), ids.resize(n),
                status.resize(n);
            moea_rows room = {};
            room.size = sizeof room, room.n = n, room.ids = ids.data(), room.status = status.data();
            room.X = X.data(), room.F = F.data(), room.G = G.data();
            check(moea_get_rows(handle(), part, &room, &n, nullptr));
        } while (n > ids.size());
        std::vector<design> designs;
        for (size_t i = 0; i < n; i++)
            designs.push_back({ids[i], detail::row_of(X.data(), i, p.n_var), detail::row_of(F.data(), i, p.n_obj),
                               detail::row_of(G.data(), i, p.n_constraints), status[i]});
        return designs;
    }

    std::vector<design> front()
    {
        return rows(MOEA_PART_FRONT);
    }
    std::vector<design> history()
    {
        return rows(MOEA_PART_HISTORY);
    }

    // The compromise of moea_pick. Its status tells whether it is feasible.
    design pick(const values &weights = {})
    {
        const std::vector<design> designs = front();
        const moea_problem p = describe();
        if (!weights.empty())
            detail::check_size(weights, p.n_obj, "weights");
        values F;
        for (const design &d : designs)
            F.insert(F.end(), d.f.begin(), d.f.end());
        size_t row;
        moea_error cause;
        if (const moea_status status = moea_pick(designs.size(), p.n_obj, F.data(), p.maximize,
                                                 weights.empty() ? nullptr : weights.data(), &row, &cause))
            throw error(status, cause.message);
        return designs[row];
    }

    // The sizes, names and other settings. Its arrays last until the next call.
    moea_problem describe()
    {
        moea_problem p = moea_make_problem(0, 0, nullptr, nullptr);
        check(moea_describe(handle(), &p, nullptr));
        return p;
    }

    moea_optimizer *handle() const
    {
        return owner.get();
    }

    void check(moea_status status)
    {
        if (functions && functions->thrown)
            std::rethrow_exception(std::exchange(functions->thrown, nullptr));
        if (status)
            throw error(status, moea_message(handle()));
    }

  private:
    study() = default;

    void open(const std::optional<std::string> &path, const moea_problem *p, const moea_options *settings)
    {
        moea_optimizer *made;
        moea_error cause;
        if (const moea_status status =
                path ? moea_open(path->c_str(), p, settings, &made, &cause) : moea_create(p, settings, &made, &cause))
            throw error(status, cause.message);
        owner.reset(made);
    }

    template <class Function> int step(Function &function, const moea_budget &budget)
    {
        const moea_problem p = describe();
        values x(p.n_var), J, outputs;
        int64_t id;
        size_t count;
        int stop;
        check(moea_next(handle(), &budget, 1, x.data(), &id, &count, &stop));
        if (stop == MOEA_STOP_OUTAGE || stop == MOEA_STOP_OTHER_FUNCTION || stop == MOEA_STOP_DISTURBED)
            check(MOEA_FUNCTION_FAILED);
        if (count == 0) {
            if (stop == MOEA_STOP_NONE) // the function has asked for designs itself
                check(moea_recall(handle()));
            return stop;
        }
        const auto start = std::chrono::steady_clock::now();
        if constexpr (std::is_invocable_v<Function &, const values &, values &>) {
            if (!p.jac)
                throw error(MOEA_INVALID, "a function with derivatives needs a problem with jac");
            if (wants_jac(id))
                J.assign((p.n_obj + p.n_constraints) * p.n_var, std::numeric_limits<double>::quiet_NaN());
            outputs = function(std::as_const(x), J);
        } else {
            outputs = function(std::as_const(x));
        }
        tell(id, std::move(outputs), J,
             std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        return MOEA_STOP_NONE;
    }

    std::unique_ptr<detail::callbacks> functions = std::make_unique<detail::callbacks>(); // a move keeps its address
    std::unique_ptr<moea_optimizer, void (*)(moea_optimizer *)> owner{nullptr, moea_destroy};
};

} // namespace moea

#endif
