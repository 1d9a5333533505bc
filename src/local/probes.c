#include "local/probes.h"

#include "base/columns.h"

/* A probe teaches nothing if less than this share of its size is in a new direction: the rest would be error. */
#define LEAST_NEW_SHARE 0.05

/* One that was moved by more than so many times its size is no longer local. */
#define MOST_SIZES 100

/* A change of another variable below this share of the size is the rounding of a log scale. */
#define ON_AXIS 1e-4

void moea_probes_init(moea_probes *self, moea_arena *arena, const moea_local_problem *p)
{
    *self = (moea_probes){.state = MOEA_ZEROS(arena, uint8_t, p->n)};
    self->basis = MOEA_NEW_TABLE(arena, double, p->is_large ? 0 : p->n, p->n);
    self->step = MOEA_NEW(arena, double, p->n);
    self->rest = MOEA_NEW(arena, double, p->n);
}

void moea_start_probes(moea_probes *self, const moea_local_problem *p, const double *z, double size, double *J)
{
    self->size = size;
    self->rank = 0;
    for (size_t j = 0; j < p->n; j++)
        self->state[j] = moea_is_dictated(p, z, j) ? MOEA_PROBE_LOST : MOEA_PROBE_FIRST;
    memset(J, 0, p->n_measured * p->n * sizeof *J);
    moea_differentiate_linear(p, z, J);
}

bool moea_any_probe_open(const moea_probes *self, const moea_local_problem *p)
{
    for (size_t j = 0; j < p->n; j++)
        if (moea_is_probe_open(self, j))
            return true;
    return false;
}

/* The first goes towards the middle of the range. */
static int side_of(const moea_probes *self, const moea_local_problem *p, const double *z, size_t j)
{
    return (moea_room(p, z, j, 1) >= 0.5) == (self->state[j] == MOEA_PROBE_FIRST) ? 1 : -1;
}

void moea_write_probe(const moea_probes *self, const moea_local_problem *p, const double *z, size_t j, double *to)
{
    MOEA_ASSERT(j < p->n && moea_is_probe_open(self, j));
    const size_t c = p->column[j];
    const double low = p->space->lower[c], high = p->space->upper[c];
    moea_copy(to, z, p->n_var);
    to[c] = moea_clamp(z[c] + side_of(self, p, z, j) * self->size * (high - low), low, high);
}

void moea_secant_update(const moea_local_problem *p, const double *from_y, const double *to_y, const double *s,
                        const double *along, double *J)
{
    const double overlap = moea_sum_products(along, s, p->n);
    for (size_t i = 0; i < p->n_measured && overlap > 0; i++) {
        const double error = to_y[i] - from_y[i] - moea_sum_products(J + i * p->n, s, p->n);
        moea_add_multiple(J + i * p->n, error / overlap, along, p->n);
    }
}

static bool is_on_axis(const moea_probes *self, const moea_local_problem *p, size_t j)
{
    for (size_t other = 0; other < p->n && !p->is_large; other++)
        if (other != j && fabs(self->step[other]) > ON_AXIS * self->size)
            return false;
    return self->rank == 0 && fabs(self->step[j]) >= LEAST_NEW_SHARE * self->size;
}

static void list_axes(moea_probes *self, size_t n)
{
    for (size_t j = 0; j < n; j++) {
        if (self->state[j] == MOEA_PROBE_DONE) {
            double *axis = memset(self->basis + self->rank++ * n, 0, n * sizeof *axis);
            axis[j] = 1;
        }
    }
}

static void take_off_axis(moea_probes *self, const moea_local_problem *p, const double *from_y, const double *to_y,
                          double *J)
{
    const size_t n = p->n;
    if (self->rank == 0)
        list_axes(self, n);
    moea_copy(self->rest, self->step, n);
    for (const double *row = self->basis; row < self->basis + self->rank * n; row += n)
        moea_add_multiple(self->rest, -moea_sum_products(row, self->rest, n), row, n);
    const double length = sqrt(moea_sum_products(self->rest, self->rest, n));
    if (self->rank == n || !(length >= LEAST_NEW_SHARE * self->size))
        return;
    moea_scale_by(self->rest, 1 / length, n);
    moea_secant_update(p, from_y, to_y, self->step, self->rest, J);
    moea_copy(self->basis + self->rank++ * n, self->rest, n);
}

void moea_take_probe(moea_probes *self, const moea_local_problem *p, moea_point base, size_t j,
                     const moea_point *answer, double *J)
{
    MOEA_ASSERT(j < p->n && moea_is_probe_open(self, j));
    const double moved = answer ? moea_step_between(p, base.z, answer->z, self->step) : 0;
    if (!answer || moved > MOST_SIZES * self->size || !moea_has_same_discrete_values(p, base.z, answer->z)) {
        const bool has_other_side = moea_room(p, base.z, j, -side_of(self, p, base.z, j)) >= self->size;
        self->state[j] = self->state[j] == MOEA_PROBE_FIRST && has_other_side ? MOEA_PROBE_SECOND : MOEA_PROBE_LOST;
        return;
    }
    if (is_on_axis(self, p, j)) {
        for (size_t i = 0; i < p->n_measured; i++)
            J[i * p->n + j] = (answer->y[i] - base.y[i]) / self->step[j];
    } else if (!p->is_large) {
        take_off_axis(self, p, base.y, answer->y, J);
    }
    self->state[j] = MOEA_PROBE_DONE;
}

void moea_transfer_probes(moea_stream *stream, moea_probes *self, const moea_local_problem *p)
{
    moea_transfer_64(stream, &self->size, 1);
    moea_transfer_bytes(stream, self->state, p->n);
    moea_transfer_size(stream, &self->rank, 0, p->is_large ? 0 : p->n);
    moea_transfer_64(stream, self->basis, self->rank * p->n);
}
