/* The report: all that a command has to say, in a form that any writer can print. It lives in one arena, into which
 * these functions copy every text. */
#ifndef KLEIN_REPORT_H
#define KLEIN_REPORT_H

#include <klein/reward.h>

KL_BEGIN_API

/* A text if it has one, otherwise a number; a NaN stands for nothing. */
typedef struct kl_cell {
    const char *text;
    double number;
} kl_cell;

typedef struct kl_fact {
    const char *name;
    kl_cell value;
} kl_fact;

typedef KL_VECTOR(kl_fact) kl_facts;

/* A fact replaces one of the same name. */
bool kl_facts_number(kl_arena *arena, kl_facts *facts, const char *name, double number);
bool kl_facts_text(kl_arena *arena, kl_facts *facts, const char *name, const char *text);

/* What is not one number. */
typedef struct kl_table {
    const char *name;
    KL_VECTOR(const char *) columns;
    KL_VECTOR(kl_cell) cells; /* row by row */

    /* How a stage's error fell: the columns are a count of work and a relative error. Writers for people leave it out,
     * or draw it. */
    bool is_history;

    void *reserved[4];
} kl_table;

typedef KL_VECTOR(kl_table *) kl_tables;

/* The list of columns ends with NULL. Cells are added in reading order. */
kl_table *kl_tables_add(kl_arena *arena, kl_tables *tables, const char *name, const char *const *columns);
bool kl_table_number(kl_arena *arena, kl_table *table, double number);
bool kl_table_text(kl_arena *arena, kl_table *table, const char *text);

/* One stage of a pipeline, as it ran. */
typedef struct kl_stage_record {
    const char *plugin, *model;
    double seconds;
    kl_facts facts;
    bool was_added; /* by the host, and not named in the pipeline */
    void *reserved[4];
} kl_stage_record;

typedef struct kl_result {
    const char *measure, *model;
    kl_answer answer;
    void *reserved[2];
} kl_result;

typedef enum kl_outcome { KL_RUN_DONE, KL_RUN_SHORT, KL_RUN_FAILED } kl_outcome;

/* What was said while an experiment ran. */
typedef struct kl_message {
    kl_severity severity;
    kl_span where;
    const char *text;
    bool is_outcome; /* it says that the run failed or fell short */
    bool was_shown;
    void *reserved[2];
} kl_message;

/* One experiment through one pipeline. */
typedef struct kl_run_record {
    kl_facts parameters;
    const char *pipeline;
    kl_outcome outcome;
    const char *reason;
    KL_VECTOR(kl_stage_record *) stages;
    KL_VECTOR(kl_result *) results;
    kl_tables tables;
    kl_facts facts;
    KL_VECTOR(kl_message *) messages;
    bool declined; /* it failed only because its methods do not apply */
    void *reserved[8];
} kl_run_record;

typedef struct kl_report {
    kl_arena *arena;
    kl_facts facts;
    KL_VECTOR(kl_run_record *) runs;
    kl_tables tables;

    kl_facts origin;     /* what it takes to repeat the results: `klein` (the version), `seed`, and `inputs` (a hash) */
    bool is_filed;       /* it goes to a file, so even a terse writer shows the origin */
    bool tables_suffice; /* the tables show the runs' results, so a writer for people need not list those again */
    bool disagrees;      /* answers differ by more than their errors allow */
    bool is_incomplete;  /* something that was asked for has no answer */

    void *reserved[8];
} kl_report;

/* For writers that give each run a row: the different measures in all runs, as a map from a column's title to the
 * first such result. A title has the model's name only where the measure's own is not enough. */
bool kl_report_measures(const kl_report *report, kl_map *measures);

/* The run's result for the same measure on the same model, or NULL. */
const kl_result *kl_run_find(const kl_run_record *run, const kl_result *like);

const char *kl_outcome_name(kl_outcome outcome);

KL_END_API

#endif
