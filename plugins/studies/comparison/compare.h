/* The parts of a comparison. */
#ifndef COMPARE_COMPARE_H
#define COMPARE_COMPARE_H

#include <klein/study.h>

/* One pipeline on one experiment. */
typedef struct {
    kl_run_record *run;    /* the times of its steps are medians */
    double seconds, bytes; /* of its whole process; NaN where that did not end by itself */
} entrant;

/* All pipelines on one experiment. */
typedef struct {
    const double *point;
    KL_VECTOR(entrant) entrants;
} heat;

typedef struct {
    kl_context *context;
    const kl_laboratory *laboratory;
    kl_report *report;
    heat *heats;
    size_t heat_count;
} contest;

/* isolate.c: runs a pipeline in a process of its own. What goes wrong there is a failed run. */
kl_status run_apart(const contest *c, const double *point, size_t pipeline, double timeout, entrant *out);

/* judge.c and costs.c each add a table to the report. */
kl_status judge_answers(const contest *c);
kl_status list_costs(const contest *c);

/* rows.c: a table, and a row of it, that start with the parameters that vary. */
kl_table *add_table(const contest *c, const char *name, const char *const *columns);
void start_row(const contest *c, kl_table *table, const heat *h);

double median(double *values, size_t count); /* sorts them */
double two_digits(double value);

#endif
