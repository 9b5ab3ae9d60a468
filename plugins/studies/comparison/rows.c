/* What the tables of a comparison have in common. */
#include "compare.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

kl_table *add_table(const contest *c, const char *name, const char *const *columns) {
    kl_arena *arena = c->report->arena;
    kl_table *table = kl_tables_add(arena, &c->report->tables, name, (const char *[]){NULL});
    for (size_t a = 0; table && a < c->laboratory->axis_count; a++)
        if (c->laboratory->axes[a]->count > 1) (void)KL_APPEND(arena, table->columns, c->laboratory->axes[a]->name);
    for (; table && *columns; columns++) (void)KL_APPEND(arena, table->columns, *columns);
    return table;
}

void start_row(const contest *c, kl_table *table, const heat *h) {
    for (size_t a = 0; a < c->laboratory->axis_count; a++)
        if (c->laboratory->axes[a]->count > 1) kl_table_number(c->report->arena, table, h->point[a]);
}

static int compare_numbers(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

double median(double *values, size_t count) {
    qsort(values, count, sizeof *values, compare_numbers);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

double two_digits(double value) {
    kl_word text = kl_number_rounded(value, 2);
    if (isfinite(value)) kl_number_read(text.text, strlen(text.text), &value);
    return value;
}
