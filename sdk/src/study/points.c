/* The experiments that the user has set out: the rows of a CSV file, crossed with the parameters' lists. */
#include "sheet.h"

#include <klein/study.h>

#include <math.h>
#include <string.h>

static const size_t NOTES = SIZE_MAX;

typedef struct {
    const kl_laboratory *lab;
    kl_context *context;
    kl_arena *scratch;
    kl_span path;
    sheet sheet;
    size_t rows;    /* below the header */
    size_t *axis;   /* for each column, or NOTES */
    double *values; /* row by row */
} plan;

static kl_span cell_at(const plan *p, size_t row, size_t column) {
    return p->sheet.cells.items[(row + 1) * p->sheet.columns + column];
}

static kl_status read_name(plan *p, size_t column) {
    kl_span name = p->sheet.cells.items[column];
    const char *text = kl_span_text(name);
    p->axis[column] = NOTES;
    for (size_t row = 0; !name.length && row < p->rows; row++)
        if (cell_at(p, row, column).length) return kl_fail(p->context, name, "this column has values but no name");
    if (!name.length || (*text == '(' && text[name.length - 1] == ')')) return KL_OK;
    if (strspn(text, "0123456789+-.,eE") >= name.length && strchr("0123456789+-.", *text))
        return kl_fail(p->context, name, "the first row must name the parameters, and this is a number");
    KL_TRY(kl_span_check_start(p->context, name));
    KL_TRY(p->lab->vary(p->lab, name, &p->axis[column]));
    for (size_t other = 0; other < column; other++)
        if (p->axis[other] == p->axis[column])
            return kl_fail(p->context, name, "`%.*s` has two columns", KL_QUOTE(name));
    return KL_OK;
}

static kl_status read_values(plan *p) {
    size_t columns = p->sheet.columns, cells = p->rows * columns;
    const kl_span *body = p->sheet.cells.items + columns;
    for (size_t i = 0; i < cells; i++)
        if (p->axis[i % columns] != NOTES) sheet_observe(&p->sheet, body[i]);
    for (size_t i = 0; i < cells; i++) {
        if (i % 65536 == 0) KL_TRY(kl_poll(p->context, "reading experiments"));
        if (p->axis[i % columns] != NOTES) KL_TRY(sheet_number(p->context, &p->sheet, body[i], &p->values[i]));
    }
    return KL_OK;
}

/* The project's own single value may be there for `klein check`, so it gets no warning. */
static void warn_of_overruled(const plan *p, size_t column) {
    const kl_axis *axis = p->lab->axes[p->axis[column]];
    if (isnan(axis->values[0]) || (axis->count == 1 && axis->key.source == p->path.source)) return;
    for (size_t row = 0; row < p->rows; row++)
        if (!cell_at(p, row, column).length) return;
    kl_say(p->context, KL_WARNING, axis->key, "this has no effect: every row of %.*s sets `%s`", KL_QUOTE(p->path),
           axis->name);
}

static void warn_of_total(const plan *p, size_t column) {
    kl_span note = cell_at(p, p->rows - 1, column);
    if (p->rows > 1 && (kl_span_is(note, "total") || kl_span_is(note, "totals") || kl_span_is(note, "sum")))
        kl_say(p->context, KL_WARNING, note,
               "this row is solved as an experiment; delete it if it only adds up the others");
}

static kl_status read_plan(plan *p) {
    if (!p->path.length) return kl_fail(p->context, p->path, "`experiments` has no path");
    const kl_source *source = kl_source_read(
        p->context, kl_source_path(p->scratch, p->path.source, kl_span_copy(p->scratch, p->path)), p->path);
    if (!source) return kl_failure(p->context);
    KL_TRY(sheet_read(p->scratch, source, &p->sheet));
    size_t columns = p->sheet.columns, named = 0;
    if (p->sheet.cells.count <= columns)
        return kl_fail(p->context, p->path,
                       "%s has no experiments: it needs a row of parameters' names, and rows of values",
                       kl_source_name(source));
    p->rows = p->sheet.cells.count / columns - 1;
    p->axis = KL_ARRAY(p->scratch, size_t, columns);
    p->values = KL_ARRAY(p->scratch, double, p->rows *columns);
    if (!p->axis || !p->values) return kl_failure(p->context);
    for (size_t c = 0; c < columns; c++) {
        KL_TRY(read_name(p, c));
        named += p->axis[c] != NOTES;
    }
    if (!named) return kl_fail(p->context, p->sheet.cells.items[0], "the header names no parameter");
    KL_TRY(read_values(p));
    for (size_t c = 0; c < columns; c++) {
        if (p->axis[c] == NOTES) warn_of_total(p, c);
        else warn_of_overruled(p, c);
    }
    return KL_OK;
}

/* Sets the axes to what they are in one row, and returns the number of their combinations. */
static double narrow(const plan *p, size_t row, kl_axis *axes) {
    double product = 1;
    for (size_t a = 0; a < p->lab->axis_count; a++) axes[a] = *p->lab->axes[a];
    for (size_t c = 0; c < p->sheet.columns; c++) {
        const double *value = &p->values[row * p->sheet.columns + c];
        if (p->axis[c] != NOTES && !isnan(*value)) axes[p->axis[c]] = (kl_axis){.values = value, .count = 1};
    }
    for (size_t a = 0; a < p->lab->axis_count; a++) product *= (double)axes[a].count;
    return product;
}

static double *cross(const plan *p, size_t *count) {
    size_t width = p->lab->axis_count;
    kl_axis *axes = KL_ARRAY(p->scratch, kl_axis, width);
    const kl_axis **listed = KL_ARRAY(p->scratch, const kl_axis *, width);
    if (!axes || !listed) return NULL;
    for (size_t a = 0; a < width; a++) listed[a] = &axes[a];
    double total = 0;
    for (size_t row = 0; row < p->rows; row++) total += narrow(p, row, axes);
    if (total > KL_EXPERIMENT_LIMIT)
        return kl_fail(p->context, p->path, "the sweep has %s experiments, past the limit of %d",
                       kl_number_rounded(total, 12).text, KL_EXPERIMENT_LIMIT),
               NULL;
    double *points = KL_ARRAY(p->lab->report->arena, double, (size_t)total *width);
    *count = 0;
    for (size_t row = 0, made = 0; points && row < p->rows; row++, *count += made) {
        narrow(p, row, axes);
        const double *grid = kl_axes_cross(p->scratch, listed, width, &made);
        if (!grid) return NULL;
        memcpy(points + *count * width, grid, made * width * sizeof *grid);
    }
    return points;
}

double *kl_laboratory_points(const kl_laboratory *laboratory, size_t *count) {
    kl_arena *arena = laboratory->report->arena;
    const kl_setting *given = kl_options_given(laboratory->options, "experiments", 0);
    if (!given) return kl_axes_cross(arena, laboratory->axes, laboratory->axis_count, count);
    plan p = {.lab = laboratory, .context = kl_arena_context(arena), .path = given->text};
    p.scratch = kl_arena_create(p.context);
    double *points = p.scratch && read_plan(&p) == KL_OK ? cross(&p, count) : NULL;
    kl_arena_destroy(p.scratch);
    return points;
}
