/* The names of statuses, reasons to stop and verdicts. */
#include "moea.h"

typedef char name[16];

static const char *look_up(const name *names, size_t size, int value)
{
    return value >= 0 && (size_t)value < size / sizeof *names ? names[value] : "unknown";
}

const char *moea_status_name(moea_status status)
{
    static const name names[] = {"ok",         "invalid", "no_memory",  "bad_state", "function_failed",
                                 "file_error", "in_use",  "other_study"};
    return look_up(names, sizeof names, (int)status);
}

const char *moea_stop_name(int stop)
{
    static const name names[] = {"none",      "evals",  "generations",    "tol",       "all_failed",
                                 "exhausted", "outage", "other_function", "disturbed", "time"};
    return look_up(names, sizeof names, stop);
}

const char *moea_verdict_name(int verdict)
{
    static const name names[] = {"found", "outside", "infeasible", "empty"};
    return look_up(names, sizeof names, verdict);
}
