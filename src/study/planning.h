/* What each row of a tell means for the study. A plan finds every error before anything is changed. */
#ifndef MOEA_PLANNING_H
#define MOEA_PLANNING_H

#include "study/study.h"

/* A flag on a status, in rows that are taken as they are: an earlier row has this design, and the search needs no
 * other. */
enum { MOEA_ROW_REPEAT = 0x80 };

typedef enum {
    MOEA_PASS_OVER, /* the record has it already */
    MOEA_SETTLE,    /* results for a design among the offspring */
    MOEA_ADD,       /* results for any other design, counted or given */
    MOEA_TAKE_UP,   /* a pending design that was not handed out here */
    MOEA_GIVE_UP,   /* a pending design is cancelled */
    MOEA_ANNOTATE,  /* only its texts change */
    MOEA_REVISE     /* results that the search has had are corrected, withdrawn or to be made again */
} moea_action;

typedef struct {
    moea_action action;
    int64_t id;
    uint32_t slot;  /* among the offspring, or MOEA_NONE */
    uint16_t stage; /* that the slot had */
    uint8_t status; /* as the record keeps it */
    bool is_given, is_repeat;
    bool is_moved;   /* the search has another design in its place */
    double *values;  /* X as the record keeps it, F and G */
    const double *J; /* its derivatives, if it has any that are wanted */
    double seconds;
    char *texts; /* until the record takes them over */
} moea_told_row;

typedef struct {
    size_t n;
    moea_told_row *steps;
    uint64_t last_id, n_given; /* as they will be */
    bool changes_anything, revises, finds_noise;
    moea_arena arena;
} moea_plan;

/* Rows that are `verbatim` are not compared with the record's. The plan must be freed whatever the outcome. */
moea_status moea_plan_tell(moea_study *self, const moea_rows *rows, bool verbatim, moea_plan *plan);
void moea_free_plan(moea_plan *plan);

#endif
