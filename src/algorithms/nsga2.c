/* NSGA-II (Deb, Agrawal, Pratap and Meyarivan 2000): crowded tournaments, and the best of parents and
 * children by rank, then crowding distance. */
#include "algorithms/search.h"

static size_t survive(moea_search *search, moea_survivors next)
{
    return moea_survive_by(search, moea_choose_by_crowding, search->pop_size, next);
}

const moea_algorithm moea_nsga2 = {
    .name = "NSGA2",
    .least_pop_size = 2,
    .mate = moea_mate_by_tournament,
    .survive = survive,
};
