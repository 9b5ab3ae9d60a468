/* Finds the curves in a report: measures over a parameter, and convergence histories. */
#include "chart.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CURVES = 3 * CHART_STYLES };

typedef KL_VECTOR(curve *) curves;

/* Spreads the curves evenly over charts. Of more than `most`, one chart's worth is picked, from the first to the last.
 */
static void put_charts(page *p, chart c, curve *const *all, size_t count, size_t most) {
    curve *picked[CHART_STYLES];
    if (count > most) {
        for (size_t i = 0; i < CHART_STYLES; i++) picked[i] = all[i * (count - 1) / (CHART_STYLES - 1)];
        c.note = kl_arena_format(p->arena, "%s%s%d of the %zu curves are shown.", c.note, c.note[0] ? " " : "",
                                 CHART_STYLES, count);
        all = picked, count = c.note ? CHART_STYLES : 0;
    }
    size_t charts = (count + CHART_STYLES - 1) / CHART_STYLES;
    for (size_t i = 0; i < charts; i++) {
        c.curves = all + i * count / charts;
        c.count = (i + 1) * count / charts - i * count / charts;
        put_chart(p, &c);
    }
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static int by_x(const void *a, const void *b) { return by_value(&((const point *)a)->x, &((const point *)b)->x); }

static double x_of(const kl_run_record *run, size_t parameter) {
    kl_cell cell = kl_run_parameter(run, parameter).value;
    return cell.text ? NAN : cell.number;
}

/* The parameter with the most values, the last of equals; or SIZE_MAX where none has two. */
static size_t choose_abscissa(page *p) {
    size_t best = SIZE_MAX, most = 2;
    double *values = KL_ARRAY(p->arena, double, p->report->runs.count);
    for (size_t i = 0; values && i < p->varying.parameters.count; i++) {
        size_t count = 0, different = 0;
        for (size_t r = 0; r < p->report->runs.count; r++) {
            double x = x_of(p->report->runs.items[r], p->varying.parameters.items[i]);
            if (isfinite(x)) values[count++] = x;
        }
        qsort(values, count, sizeof *values, by_value);
        for (size_t k = 0; k < count; k++) different += k == 0 || values[k] != values[k - 1];
        if (different >= most) most = different, best = p->varying.parameters.items[i];
    }
    return best;
}

static point point_of(double x, const kl_result *result) {
    if (!result || result->answer.kind == KL_UNANSWERED) return (point){x, NAN, NAN, NAN};
    const kl_answer *a = &result->answer;
    if (a->kind == KL_APPROXIMATION) return (point){x, a->value, a->value, a->value};
    return (point){x, a->value, a->value - a->below, a->value + a->above};
}

static curve *add_curve(page *p, curves *all, const char *label) {
    curve *c = label ? KL_NEW(p->arena, curve) : NULL;
    if (c) c->label = label;
    return c && KL_APPEND(p->arena, *all, c) ? c : NULL;
}

/* `labels` has, for each run, what tells its curve from the others. */
static void put_measure(page *p, const kl_map_entry *measure, size_t parameter, const char *const *labels) {
    curves all = {0};
    kl_map by_label = {0};
    const char *note = "";
    bool unplaced = false;
    for (size_t r = 0; r < p->report->runs.count; r++) {
        const kl_run_record *run = p->report->runs.items[r];
        const kl_result *result = kl_run_find(run, measure->value);
        double x = x_of(run, parameter);
        unplaced = unplaced || !isfinite(x);
        if (!isfinite(x)) continue;
        curve *c = kl_map_get(&by_label, labels[r]);
        if (!c && (!(c = add_curve(p, &all, labels[r])) || !kl_map_put(p->arena, &by_label, labels[r], c))) return;
        if (!KL_APPEND(p->arena, c->points, point_of(x, result))) return;
        if (result && result->answer.kind == KL_APPROXIMATION) note = "An approximation states no error.";
    }
    if (unplaced)
        note = kl_arena_format(p->arena, "%s%sRuns with no place on the axis are left out.", note, note[0] ? " " : "");
    for (size_t i = 0; i < all.count; i++)
        qsort(all.items[i]->points.items, all.items[i]->points.count, sizeof(point), by_x);
    const char *x_title = kl_run_parameter(p->report->runs.items[0], parameter).name;
    if (note)
        put_charts(p, (chart){.x_title = x_title, .y_title = measure->name, .note = note}, all.items, all.count,
                   MOST_CURVES);
}

void put_curves(page *p) {
    size_t parameter = p->varying.parameters.count ? choose_abscissa(p) : SIZE_MAX;
    const char **labels = parameter == SIZE_MAX ? NULL : KL_ARRAY(p->arena, const char *, p->report->runs.count);
    if (!labels) return;
    for (size_t r = 0; r < p->report->runs.count; r++)
        labels[r] = kl_phrase_run(p->arena, &p->varying, p->report->runs.items[r], parameter);
    for (size_t m = 0; m < p->measures.count; m++) put_measure(p, &p->measures.items[m], parameter, labels);
}

/* Histories that count the same work share a chart. `whose` names the run, or is empty. */
static void add_history(page *p, kl_map *by_unit, const kl_table *table, const char *whose) {
    if (!table->is_history || table->columns.count != 2) return;
    const char *unit = table->columns.items[0];
    const char *label = !whose[0]                         ? table->name
                        : strcmp(whose, table->name) == 0 ? whose
                                                          : kl_arena_format(p->arena, "%s: %s", whose, table->name);
    curve made = {0};
    for (size_t i = 0; i + 1 < table->cells.count; i += 2) {
        double work = table->cells.items[i].number, error = table->cells.items[i + 1].number;
        if (isfinite(work) && isfinite(error) && error > 0)
            (void)KL_APPEND(p->arena, made.points, (point){work, error, error, error});
    }
    if (made.points.count == 0) return;
    curves *all = kl_map_get(by_unit, unit);
    if (!all && (!(all = KL_NEW(p->arena, curves)) || !kl_map_put(p->arena, by_unit, unit, all))) return;
    curve *c = add_curve(p, all, label);
    made.label = label;
    if (c) *c = made;
}

static bool has_history(const kl_run_record *run) {
    for (size_t t = 0; t < run->tables.count; t++)
        if (run->tables.items[t]->is_history) return true;
    return false;
}

/* Pipelines are compared in one experiment, the last that has a history. One pipeline is shown across experiments. */
void put_histories(page *p) {
    kl_map by_unit = {0};
    kl_variation experiments = {p->varying.parameters, false};
    const char *last = "";
    for (size_t r = 0; p->varying.pipelines && r < p->report->runs.count; r++)
        if (has_history(p->report->runs.items[r]))
            last = kl_phrase_run(p->arena, &experiments, p->report->runs.items[r], SIZE_MAX);
    for (size_t r = 0; r < p->report->runs.count; r++) {
        const kl_run_record *run = p->report->runs.items[r];
        const char *experiment = kl_phrase_run(p->arena, &experiments, run, SIZE_MAX);
        if (p->varying.pipelines && strcmp(experiment, last) != 0) continue;
        for (size_t t = 0; t < run->tables.count; t++)
            add_history(p, &by_unit, run->tables.items[t], p->varying.pipelines ? run->pipeline : experiment);
    }
    for (size_t t = 0; t < p->report->tables.count; t++) add_history(p, &by_unit, p->report->tables.items[t], "");
    const char *note = last[0] ? kl_arena_format(p->arena, "With %s.", last) : "";
    if (by_unit.count) PUT(p, "<h2>Convergence</h2>\n");
    for (size_t i = 0; note && i < by_unit.count; i++) {
        const curves *all = by_unit.items[i].value;
        chart c = {.x_title = by_unit.items[i].name, .y_title = "relative error", .note = note, .is_history = true};
        put_charts(p, c, all->items, all->count, p->varying.pipelines ? MOST_CURVES : CHART_STYLES);
    }
}
