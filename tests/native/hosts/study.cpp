// The tests of moea.hpp. They write their files to the working folder.
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include <moea.hpp>

#define CHECK(condition)                                                                                               \
    ((condition) ? (void)0 : (std::fprintf(stderr, "line %d: %s\n", __LINE__, #condition), std::exit(1)))

using moea::values;

struct diverged {};

static const moea::problem beam{{{"width", 1, 5}, {"height", 1, 10}}, {"area", "sag"}, {{"slenderness", 1, 4}}};

static values solve(const values &x)
{
    return {x[0] * x[1], 1 / (x[0] * x[1] * x[1] * x[1]), x[1] / x[0]};
}

template <class Thrown, class Action> static Thrown caught(Action action, int line = __builtin_LINE())
{
    try {
        action();
    } catch (const Thrown &thrown) {
        return thrown;
    }
    std::fprintf(stderr, "line %d: nothing was thrown\n", line);
    std::exit(1);
}

template <class Action>
static bool refuses(Action action, const char *words, moea_status status = MOEA_INVALID, int line = __builtin_LINE())
{
    const moea::error error = caught<moea::error>(action, line);
    return error.status == status && std::string(error.what()).find(words) != std::string::npos;
}

static void an_exception_loses_no_evaluation_and_frees_the_file()
{
    moea::study broken(beam, "broken.moea", moea::options(MOEA_NSGA2)), whole(beam, {}, moea::options(MOEA_NSGA2));
    int calls = 0;
    caught<diverged>(
        [&] { broken.run([&](const values &x) { return ++calls > 37 ? throw diverged() : solve(x); }, 250); });
    moea::study again = moea::study::resume("broken.moea");
    CHECK(again.history().size() == 37 && std::string(again.describe().obj_names[1]) == "sag");
    CHECK(again.run(solve, 250) == MOEA_STOP_EVALS && whole.run(solve, 250) == MOEA_STOP_EVALS);
    CHECK(again.pick().x == whole.pick().x && again.pick().status == MOEA_ROW_OK);
    CHECK(again.pick({1, 0}).id == again.front()[0].id);
    for (const moea::design &d : again.front())
        CHECK(d.g[0] >= 1 && d.g[0] <= 4 && d.f[0] == solve(d.x)[0]);
    CHECK(again.run(solve, MOEA_UNLIMITED, 0.02) == MOEA_STOP_TIME);
    moea::study changed(beam, "broken.moea");
    CHECK(refuses([&] { changed.run([](const values &x) { return solve({x[0] + 1, x[1]}); }, MOEA_UNLIMITED, 5); },
                  "again", MOEA_FUNCTION_FAILED));
}

static void exceptions_pass_through_the_core()
{
    moea::problem problem = beam;
    problem.estimate = true;
    moea::study first(problem);
    bool throws = true;
    first.set_estimate([&](const values &x) { return throws ? throw diverged() : solve(x); });
    moea::study study = std::move(first);
    caught<diverged>([&] { study.run(solve, 15); });
    throws = false;
    uint64_t n_estimates;
    CHECK(study.run(solve, 15) == MOEA_STOP_EVALS);
    study.check(moea_get_agreement(study.handle(), &n_estimates, nullptr));
    CHECK(n_estimates > 0);

    moea::study checked(beam, {}, moea::options(MOEA_NSGA2));
    checked.set_repair([](const values &) -> values { throw diverged(); });
    caught<diverged>([&] { checked.ask(); });
    checked.set_repair([](const values &x) { return values{2, x[1]}; });
    checked.set_precheck([](const values &x) { return x[1] > 5; });
    for (const moea::design &d : checked.ask(10))
        CHECK(d.x[0] == 2 && d.x[1] > 5);
}

static void ask_and_tell_with_conditions()
{
    moea::problem problem{{{"ribbed", 0, 1, moea::kind::choice},
                           {"ribs", 2, 9, moea::kind::integer},
                           {"gauge", 0.1, 10, moea::kind::log_real}},
                          {{"strength", moea::sense::maximize}}};
    problem.conditions = {{"ribs", "ribbed", 1, 1}};
    problem.adjust = [](moea_problem &p) { p.note = "adjusted"; };
    moea::study study(problem, {}, moea::options(MOEA_NSGA2));
    double best = 0;
    for (const moea::design &d : study.ask(30)) {
        CHECK(d.x[1] == std::round(d.x[1]) && (d.x[0] == 1 || d.x[1] == 2));
        study.tell(d.id, {d.x[1] + d.x[2]});
        best = std::max(best, d.x[1] + d.x[2]);
    }
    CHECK(study.pick().f[0] == best && study.describe().log_scale[2] &&
          std::string(moea_get_note(study.handle())) == "adjusted");
    problem.conditions[0].decider = "ribbing";
    CHECK(refuses([&] { moea::study{problem}; }, "'ribbing'"));
}

static void derivatives_reach_the_search()
{
    moea::problem problem{{{"a", -1, 2}, {"b", -1, 3}}, {"bowl"}};
    problem.jac = true;
    const auto wrong = [](const values &x, values &J) {
        if (!J.empty())
            J = {-2 * x[0], -2 * x[1]};
        return values{x[0] * x[0] + x[1] * x[1]};
    };
    CHECK(refuses([&] { moea::study(problem, {}, moea::options(MOEA_ADAPTIVE)).run(wrong, 500); }, "derivatives of"));
    CHECK(refuses([&] { moea::study(beam).run(wrong, 5); }, "jac"));
}

static void errors_are_thrown_with_their_cause()
{
    moea::study study(beam);
    CHECK(refuses([&] { study.pick(); }, "empty"));
    CHECK(refuses([&] { study.pick({1}); }, "2 weights"));
    CHECK(refuses([&] { study.run([](const values &x) { return x; }, 5); }, "3 outputs"));
    CHECK(refuses([] { moea::study({{{"a", 1, 0}}, {"f"}}); }, "low <= high"));
    CHECK(refuses([] { moea::study::resume("absent.moea"); }, "absent.moea", MOEA_FILE_ERROR));
}

int main()
{
    an_exception_loses_no_evaluation_and_frees_the_file();
    exceptions_pass_through_the_core();
    ask_and_tell_with_conditions();
    derivatives_reach_the_search();
    errors_are_thrown_with_their_cause();
}
