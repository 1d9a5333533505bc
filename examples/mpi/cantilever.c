/* Groups of MPI ranks that evaluate a design each: a tapered cantilever, for little mass and little sag.
 *
 * Usage: mpirun -n 4 cantilever RANKS_PER_DESIGN EVALUATIONS FILE. Rank 0 keeps the study in the file, and evaluates
 * too. After a kill the next start resumes it, with any number of groups, and ends as an unbroken run would. */
#include <stdio.h>
#include <stdlib.h>

#include <moea.h>
#include <mpi.h>

enum { N_VAR = 2, N_OBJ = 2, N_CELLS = 100000, ROWS = 20 };

/* Each rank of the group has a share of the cells. The group's first rank gets the sums. */
static void simulate(MPI_Comm group, const double *depths, double *objectives)
{
    int rank, size;
    MPI_Comm_rank(group, &rank);
    MPI_Comm_size(group, &size);
    double own[N_OBJ] = {0, 0};
    for (int cell = rank; cell < N_CELLS; cell += size) {
        const double arm = (cell + 0.5) / N_CELLS, depth = depths[0] * arm + depths[1] * (1 - arm);
        own[0] += depth / N_CELLS;
        own[1] += arm * arm / (depth * depth * depth) / N_CELLS;
    }
    MPI_Reduce(own, objectives, N_OBJ, MPI_DOUBLE, MPI_SUM, 0, group);
}

/* The other ranks would wait for ever for one that only exits. */
static void require(int holds, const char *cause)
{
    if (!holds) {
        fprintf(stderr, "cantilever: %s\n", cause);
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }
}

static moea_optimizer *open_study(const char *path, int n_groups)
{
    const double lower[N_VAR] = {1, 1}, upper[N_VAR] = {5, 5};
    moea_problem problem;
    moea_problem_init(&problem, sizeof problem);
    problem.n_var = N_VAR;
    problem.n_obj = N_OBJ;
    problem.lower = lower;
    problem.upper = upper;

    moea_options options;
    moea_options_init(&options, sizeof options, MOEA_NSGA2);
    options.pop_size = ROWS; /* also its batch, and so the most groups that it can keep busy */
    options.seed = 1;

    moea_optimizer *study;
    moea_error error;
    require(moea_open(path, &problem, &options, &study, &error) == MOEA_OK, error.message);
    require(moea_begin_run(study, (size_t)n_groups, 0) == MOEA_OK, moea_message(study));
    return study;
}

/* Returns the number of designs, which is 0 at the end. */
static int ask(moea_optimizer *study, uint64_t max_evals, int n_groups, double *X, int64_t *ids)
{
    moea_budget budget;
    moea_budget_init(&budget, sizeof budget);
    budget.max_evals = max_evals;
    size_t n;
    int stop;
    require(moea_next(study, &budget, (size_t)n_groups, X, ids, &n, &stop) == MOEA_OK, moea_message(study));
    require(stop < MOEA_STOP_OUTAGE, moea_message(study)); /* a check of the simulation has failed */
    return (int)n;
}

/* Tells the answer of group 0, and then the others as they come. Each is in the file at once. */
static void tell(moea_optimizer *study, MPI_Comm firsts, int n, int64_t *ids, double *objectives)
{
    MPI_Status from = {.MPI_SOURCE = 0};
    for (int i = 0; i < n; i++) {
        if (i > 0)
            MPI_Recv(objectives, N_OBJ, MPI_DOUBLE, MPI_ANY_SOURCE, 0, firsts, &from);
        const moea_rows row = {.size = sizeof row, .n = 1, .ids = &ids[from.MPI_SOURCE], .F = objectives};
        require(moea_tell_rows(study, &row) == MOEA_OK, moea_message(study));
    }
}

static void print_front(moea_optimizer *study)
{
    double X[ROWS][N_VAR], F[ROWS][N_OBJ];
    size_t rows;
    require(moea_get_front(study, ROWS, *X, *F, NULL, &rows, NULL) == MOEA_OK, moea_message(study));
    puts("# depth at the root, depth at the tip, mass, sag");
    for (size_t i = 0; i < rows && i < ROWS; i++)
        printf("%.17g %.17g %.17g %.17g\n", X[i][0], X[i][1], F[i][0], F[i][1]);
}

int main(int argc, char **argv)
{
    MPI_Init(&argc, &argv);
    int rank, size;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    require(argc == 4, "give RANKS_PER_DESIGN EVALUATIONS FILE");
    const int per_design = atoi(argv[1]);
    require(per_design > 0 && size % per_design == 0, "RANKS_PER_DESIGN must divide the number of ranks");
    const int n_groups = size / per_design, own = rank / per_design, is_first = rank % per_design == 0;
    require(n_groups <= ROWS, "there are more groups than designs in a batch");

    MPI_Comm group, firsts;
    MPI_Comm_split(MPI_COMM_WORLD, own, rank, &group);
    MPI_Comm_split(MPI_COMM_WORLD, is_first ? 0 : MPI_UNDEFINED, rank, &firsts);
    moea_optimizer *study = rank == 0 ? open_study(argv[3], n_groups) : NULL;

    for (;;) {
        double X[ROWS][N_VAR], objectives[N_OBJ];
        int64_t ids[ROWS];
        int n = study ? ask(study, strtoull(argv[2], NULL, 10), n_groups, *X, ids) : 0;
        MPI_Bcast(&n, 1, MPI_INT, 0, MPI_COMM_WORLD);
        if (n == 0)
            break;
        MPI_Bcast(X, n * N_VAR, MPI_DOUBLE, 0, MPI_COMM_WORLD);
        if (own >= n)
            continue;
        simulate(group, X[own], objectives);
        if (study)
            tell(study, firsts, n, ids, objectives);
        else if (is_first)
            MPI_Send(objectives, N_OBJ, MPI_DOUBLE, 0, 0, firsts);
    }

    if (study) {
        require(moea_end_run(study) == MOEA_OK, moea_message(study));
        print_front(study);
        moea_destroy(study);
    }
    MPI_Finalize();
    return EXIT_SUCCESS;
}
