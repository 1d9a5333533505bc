// A whole run from C++: the can with the most volume for the least sheet metal.
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

#include <moea.h>

// It must not throw: return non-zero to stop the run.
static int evaluate(size_t n, size_t, size_t, size_t, const double *X, double *F, double *, void *) noexcept
{
    constexpr double pi = 3.141592653589793;
    for (size_t i = 0; i < n; i++) {
        const double radius = X[2 * i], height = X[2 * i + 1];
        F[2 * i] = 2 * pi * radius * (radius + height);
        F[2 * i + 1] = pi * radius * radius * height;
    }
    return 0;
}

int main()
{
    const double lower[] = {1, 1}, upper[] = {5, 10};
    const uint8_t maximize[] = {0, 1};
    moea_problem problem;
    moea_problem_init(&problem, sizeof problem);
    problem.n_var = problem.n_obj = 2;
    problem.lower = lower;
    problem.upper = upper;
    problem.maximize = maximize;

    moea_options options;
    moea_options_init(&options, sizeof options, MOEA_DEFAULT);
    options.expected_evals = 5000;
    options.pop_size = 20;

    moea_optimizer *handle;
    moea_error error;
    if (moea_create(&problem, &options, &handle, &error))
        throw std::runtime_error(error.message);
    const std::unique_ptr<moea_optimizer, decltype(&moea_destroy)> owner(handle, moea_destroy);

    moea_budget budget;
    moea_budget_init(&budget, sizeof budget);
    budget.max_evals = static_cast<uint64_t>(options.expected_evals);
    std::vector<double> X(2 * 20), F(2 * 20);
    size_t rows;
    if (moea_run(handle, evaluate, nullptr, &budget, nullptr) ||
        moea_get_front(handle, 20, X.data(), F.data(), nullptr, &rows, nullptr))
        throw std::runtime_error(moea_message(handle));

    std::puts("# radius, height, area, volume");
    for (size_t i = 0; i < rows; i++)
        std::printf("%g %g %g %g\n", X[2 * i], X[2 * i + 1], F[2 * i], F[2 * i + 1]);
}
