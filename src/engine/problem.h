/* The defaults and the checks of moea_problem. */
#ifndef MOEA_PROBLEM_H
#define MOEA_PROBLEM_H

#include "base/error.h"

moea_status moea_problem_check(const moea_problem *problem, moea_error *error);

#endif
