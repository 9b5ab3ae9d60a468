/* Lists what each pipeline took. A stage that several have in common, such as exploration, is given one time. */
#include "compare.h"

#include <math.h>
#include <string.h>

static bool same_step(const kl_stage_record *a, const kl_stage_record *b) {
    bool same =
        strcmp(a->plugin, b->plugin) == 0 && strcmp(a->model, b->model) == 0 && a->facts.count == b->facts.count;
    for (size_t i = 0; same && i < a->facts.count; i++) {
        kl_cell x = a->facts.items[i].value, y = b->facts.items[i].value;
        same = x.text ? y.text && strcmp(x.text, y.text) == 0 : x.number == y.number;
    }
    return same;
}

/* Whether a step is not what the pipeline is about: the host added it, or it prepares for another on its model. */
static bool is_incidental(const kl_run_record *run, size_t step) {
    kl_stage_record *const *at = run->stages.items + step;
    return at[0]->was_added || (step + 1 < run->stages.count && strcmp(at[0]->model, at[1]->model) == 0);
}

/* The median time of a step over all pipelines that have an equal one; NaN unless there are several. */
static double shared_seconds(const contest *c, const heat *h, const kl_run_record *run, size_t step) {
    KL_VECTOR(double) times = {0};
    for (const entrant *e = h->entrants.items; e != KL_END(h->entrants) && is_incidental(run, step); e++)
        for (size_t i = 0; i < e->run->stages.count; i++)
            if (is_incidental(e->run, i) && same_step(e->run->stages.items[i], run->stages.items[step]))
                (void)KL_APPEND(c->report->arena, times, e->run->stages.items[i]->seconds);
    return times.count > 1 ? median(times.items, times.count) : NAN;
}

static double count_of(const kl_run_record *run, const char *name) {
    double sum = NAN;
    for (size_t i = 0; i < run->stages.count; i++)
        for (size_t k = 0; k < run->stages.items[i]->facts.count; k++)
            if (strcmp(run->stages.items[i]->facts.items[k].name, name) == 0)
                sum = (isnan(sum) ? 0 : sum) + run->stages.items[i]->facts.items[k].value.number;
    return sum;
}

static const char *remark_on(const kl_run_record *run) {
    for (size_t i = 0; !run->reason && i < run->results.count; i++)
        if (run->results.items[i]->answer.shortfall) return run->results.items[i]->answer.shortfall;
    return run->reason ? run->reason : "";
}

static void add_row(const contest *c, kl_table *table, const heat *h, const entrant *e) {
    kl_arena *arena = c->report->arena;
    const kl_run_record *run = e->run;
    kl_buffer stages = {.context = c->context};
    double own = run->stages.count ? 0 : NAN, shared = own;
    for (size_t i = 0; i < run->stages.count; i++) {
        double common = shared_seconds(c, h, run, i), seconds = isnan(common) ? run->stages.items[i]->seconds : common;
        *(isnan(common) ? &own : &shared) += seconds;
        kl_buffer_print(&stages, "%s%s %s", i ? " | " : "", run->stages.items[i]->plugin,
                        kl_number_rounded(seconds, 2).text);
    }
    start_row(c, table, h);
    kl_table_text(arena, table, run->pipeline);
    kl_table_text(arena, table, run->declined ? "declined" : kl_outcome_name(run->outcome));
    kl_table_number(arena, table, count_of(run, "iterations"));
    const double numbers[] = {own, shared, e->seconds};
    for (size_t i = 0; i < KL_COUNT(numbers); i++) kl_table_number(arena, table, two_digits(numbers[i]));
    kl_table_number(arena, table, round(e->bytes / (1 << 20) * 10) / 10);
    kl_table_text(arena, table, kl_buffer_text(&stages));
    kl_table_text(arena, table, remark_on(run));
    kl_buffer_free(&stages);
}

kl_status list_costs(const contest *c) {
    kl_table *table = add_table(c, "costs",
                                (const char *[]){"pipeline", "status", "iterations", "own_s", "shared_s", "total_s",
                                                 "peak_MB", "stages", "remark", NULL});
    for (const heat *h = c->heats; table && h < c->heats + c->heat_count; h++)
        for (size_t i = 0; i < h->entrants.count; i++) add_row(c, table, h, &h->entrants.items[i]);
    return kl_fault_status(c->context);
}
