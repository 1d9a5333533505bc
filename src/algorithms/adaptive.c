#include "algorithms/search.h"
static size_t survive(moea_search *search, moea_survivors next)
{
    return moea_survive_by(search, moea_choose_by_crowding, search->pop_size, next);
}
const moea_algorithm moea_adaptive = {.name = "Adaptive", .least_pop_size = 2, .mate = moea_mate_by_tournament, .survive = survive};
