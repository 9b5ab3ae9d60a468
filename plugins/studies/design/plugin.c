/* design: solves the experiments of a design, and finds each factor's effect and a response surface. */
#include "design.h"

#include <gsl/gsl_errno.h>

static kl_status check_keys(const design *d) {
    enum { FRACTIONS = 1 << FRACTIONAL | 1 << CENTRAL_COMPOSITE };
    static const struct {
        const char *name;
        unsigned kinds;
    } keys[] = {{"levels", 1 << FACTORIAL},        {"generator", FRACTIONS},
                {"resolution", FRACTIONS},         {"runs", FRACTIONS | 1 << PLACKETT_BURMAN | 1 << LATIN_HYPERCUBE},
                {"axial", 1 << CENTRAL_COMPOSITE}, {"centre", 1 << FACTORIAL | 1 << FRACTIONAL | 1 << PLACKETT_BURMAN}};
    const kl_options *options = d->laboratory->options;
    for (size_t i = 0; i < KL_COUNT(keys); i++) {
        const kl_setting *given = kl_options_given(options, keys[i].name, 0);
        if (given && !(keys[i].kinds & 1U << d->kind))
            return kl_fail(d->context, given->key, "`%s` does not apply to `kind = %s`", keys[i].name,
                           kl_options_text(options, "kind"));
    }
    return KL_OK;
}

static kl_status solve_all(design *d) {
    const kl_laboratory *lab = d->laboratory;
    size_t count = d->weights.count;
    double *points = KL_ARRAY(d->arena, double, (count * lab->axis_count));
    if (!points || !(d->runs = KL_ARRAY(d->arena, kl_run_record *, count))) return kl_failure(d->context);
    for (size_t i = 0; i < count; i++)
        factors_place(d, d->values.items + i * d->factors.count, points + i * lab->axis_count);
    KL_TRY(lab->solve(lab, points, count, d->runs));
    for (size_t i = 0; i < count; i++)
        if (!KL_APPEND(d->report->arena, d->report->runs, d->runs[i])) return kl_failure(d->context);
    return KL_OK;
}

static kl_status carry_out(design *d) {
    terms all = {0};
    KL_TRY(check_keys(d));
    KL_TRY(factors_read(d));
    d->summary =
        kl_tables_add(d->report->arena, &d->report->tables, "design", (const char *[]){"property", "value", NULL});
    if (!d->summary) return kl_failure(d->context);
    summary_text(d, "kind", kl_options_text(d->laboratory->options, "kind"));
    KL_TRY(points_choose(d));
    KL_TRY(factors_list(d));
    KL_TRY(terms_choose(d, &all));
    KL_TRY(solve_all(d));
    return analyse(d, &all);
}

static kl_status conduct(kl_context *context, const kl_laboratory *laboratory) {
    gsl_set_error_handler_off(); /* or a fault in GSL would abort the process */
    design d = {.context = context,
                .laboratory = laboratory,
                .report = laboratory->report,
                .arena = kl_arena_create(context),
                .kind = (design_kind)kl_options_number(laboratory->options, "kind")};
    kl_status status = d.arena ? carry_out(&d) : kl_failure(context);
    kl_arena_destroy(d.arena);
    return status;
}

static const kl_study study = {.size = sizeof study, .conduct = conduct};

static const kl_option options[] = {
    {"kind", KL_OPTION_CHOICE, "factorial", "the design", 0, 0,
     "factorial|fractional|plackett-burman|central-composite|latin-hypercube"},
    {"factor.", KL_OPTION_TEXT, NULL,
     "`factor.NAME = LOW..HIGH`, or a list of levels; `log`, and `whole` or `real`, may follow or stand alone", 0, 0,
     NULL},
    {"levels", KL_OPTION_WHOLE, "2", "factorial: the levels of a factor that is given as LOW..HIGH", 2, 1000, NULL},
    {"generator", KL_OPTION_LIST, NULL, "a fraction: a factor as a product of others, such as `d = a * b * c`", 0, 0,
     NULL},
    {"resolution", KL_OPTION_WHOLE, NULL, "a fraction: the least resolution; by default 4, or 5 in a composite design",
     3, MOST_BASES + 1, NULL},
    {"runs", KL_OPTION_WHOLE, NULL, "the size of a fraction, a Plackett-Burman design or a hypercube", 2,
     KL_EXPERIMENT_LIMIT, NULL},
    {"axial", KL_OPTION_CHOICE, "face-centred", "central composite: where the axial points lie", 0, 0,
     "face-centred|rotatable|inscribed"},
    {"centre", KL_OPTION_FLAG, "off", "adds the centre to a design of two levels, so that curvature shows", 0, 0, NULL},
    {"surface", KL_OPTION_CHOICE, NULL, "the terms that are fitted; by default those that suit the design", 0, 0,
     "linear|interactions|quadratic|full"},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_STUDY,
    .name = "design",
    .version = KLEIN_VERSION,
    .summary = "factorial, screening and space-filling designs, with effects and a response surface",
    .table = &study,
    KL_OPTIONS(options),
};
