/* What the parts of the study `design` share. */
#ifndef DESIGN_H
#define DESIGN_H

#include <klein/source.h>
#include <klein/study.h>
#include <klein/text.h>

enum { MOST_FACTORS = 99, MOST_TERMS = 8192 };

typedef enum { FACTORIAL, FRACTIONAL, PLACKETT_BURMAN, CENTRAL_COMPOSITE, LATIN_HYPERCUBE } design_kind;
typedef enum { UNSAID, REAL, WHOLE } number_kind;

typedef struct {
    const char *name;
    kl_span where;
    size_t axis;
    double low, high;
    double *levels; /* rising and different; NULL where only the bounds were given */
    size_t level_count;
    bool is_logarithmic;
    number_kind numbers;
    bool was_rounded;
    size_t used_count; /* the different values that the experiments have */
} factor;

typedef struct {
    kl_context *context;
    const kl_laboratory *laboratory;
    kl_report *report;
    kl_arena *arena; /* for what the report does not need */
    design_kind kind;
    KL_VECTOR(factor) factors;

    /* The experiments, each with a value for every factor. One that the design has twice is here once, with a weight
     * of 2: it would give the same result again, even in a simulation. */
    KL_VECTOR(double) values;
    KL_VECTOR(double) weights;
    kl_map seen;
    kl_run_record **runs;

    kl_table *summary;
} design;

static inline double value_at(const design *d, size_t experiment, size_t which) {
    return d->values.items[experiment * d->factors.count + which];
}

/* factors.c */
kl_status factors_read(design *d);
kl_status factors_find_whole(design *d);
kl_status factors_list(design *d);
double factor_code(const factor *f, double value); /* -1 at `low` and 1 at `high` */
double factor_decode(const factor *f, double code);
double factor_value(factor *f, double code); /* one that the factor can take */

/* The laboratory's point for these values of the factors. */
void factors_place(const design *d, const double *values, double *point);

/* Sorts, and returns how many are different. Those come first. */
size_t sort_distinct(double *values, size_t count);

/* points.c */
kl_status points_choose(design *d);

/* A regular fraction of 2^`bases` experiments. A factor's column is its sign times the product of the base columns in
 * its mask. */
enum { MOST_BASES = 14 };

typedef struct {
    size_t bases;
    unsigned masks[MOST_FACTORS];
    int signs[MOST_FACTORS];
} fraction;

/* fraction.c */
kl_status fraction_choose(design *d, fraction *out);

/* Sets words[L], for L up to `bases` + 1, to the number of words of that length in the defining relation. */
kl_status fraction_count_words(const design *d, const fraction *f, uint64_t *words);

/* generators.c, aliases.c */
kl_status generators_read(design *d, fraction *out);
kl_status aliases_list(design *d, const fraction *f);

/* hadamard.c: orthogonal columns of 1 and -1, of which the first is all 1. */
bool hadamard_exists(size_t order);
int hadamard_entry(size_t order, size_t row, size_t column);

/* terms.c: a term is a product of powers of the coded factors. */
typedef struct {
    const char *name;
    const uint16_t *powers;
    bool is_effect; /* it has a factor, and no power above 1 */
} term;

typedef KL_VECTOR(term) terms;

kl_status terms_choose(design *d, terms *out);

/* fit.c: weighted least squares on some of the experiments, as far as it does not depend on the measure. */
typedef struct {
    const size_t *rows; /* the experiments */
    size_t row_count;
    double *roots;     /* of their weights, which are scaled to a mean of 1 */
    double *leverages; /* of each row */

    /* The terms that no earlier ones add up to. These have a line for each, and a column for each row. */
    size_t rank, *kept;
    double *basis;     /* orthonormal, for values that were multiplied by `roots` */
    double *contrasts; /* a coefficient is the sum of these times the values */

    /* The other terms. Each has a line of `stride` numbers: how much of it each kept one takes in. */
    size_t lost_count, *lost, stride;
    double *mixing;

    double rounding; /* the relative error that the arithmetic is estimated to add */
} fit;

kl_status fit_prepare(const design *d, kl_arena *arena, const terms *all, fit *f);

/* analyse.c */
kl_status analyse(design *d, const terms *all);

/* rows.c */
void summary_text(const design *d, const char *name, const char *text);
void summary_number(const design *d, const char *name, double number);

/* `more` after `text`, with the separator between them unless `text` is empty. Never NULL. */
const char *extend(const design *d, const char *text, const char *separator, const char *more);
double round_digits(double value, int digits);

/* The sum of the answers times the weights, with an error that holds however theirs are correlated. */
kl_answer combine(const kl_answer *const *answers, const double *weights, size_t count, double rounding);

/* Three cells: the value, cut to the digits that hold, its error, and the error's kind. */
void put_answer(const design *d, kl_table *table, const kl_answer *answer);

#endif
