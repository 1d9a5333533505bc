// The can with the most volume for the least sheet metal, with exact derivatives.
//
// Usage: can [FILE]. With a file, each evaluation is kept there, and the next start resumes the study.
#include <cstdio>

#include <moea.hpp>

static moea::values evaluate(const moea::values &x, moea::values &J)
{
    constexpr double pi = 3.141592653589793;
    const double radius = x[0], height = x[1];
    if (!J.empty())
        J = {2 * pi * (2 * radius + height), 2 * pi * radius, 2 * pi * radius * height, pi * radius * radius};
    return {2 * pi * radius * (radius + height), pi * radius * radius * height};
}

int main(int argc, char **argv)
try {
    moea::problem problem{{{"radius", 1, 5}, {"height", 1, 10}}, {"area", {"volume", moea::sense::maximize}}};
    problem.jac = true;
    moea_options options = moea::options();
    options.expected_evals = 5000;
    options.pop_size = 20;

    moea::study study(problem, argc > 1 ? std::optional<std::string>(argv[1]) : std::nullopt, options);
    const int stop = study.run(evaluate, 5000);

    std::printf("# stopped by %s\n# radius, height, area, volume\n", moea_stop_name(stop));
    for (const moea::design &can : study.front())
        std::printf("%g %g %g %g\n", can.x[0], can.x[1], can.f[0], can.f[1]);
} catch (const moea::error &error) {
    std::fprintf(stderr, "can: %s\n", error.what());
    return 1;
}
