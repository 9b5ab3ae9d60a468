/* Turns derivatives into elasticities, and lists them by size for each measure. */
#include "sensitivity.h"

#include <klein/digits.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const ladder *ladder;
    slope slope;
    kl_answer elasticity;
} row;

static bool may_be_zero(const kl_answer *centre) { return fabs(centre->value) <= noise_of(centre); }

static row row_for(const ladder *l, const kl_topic *topic, const kl_answer *centre) {
    row r = {.ladder = l, .slope = slope_along(l, topic, centre)};
    const kl_answer *d = &r.slope.derivative;
    if (d->kind == KL_UNANSWERED || l->value == 0 || may_be_zero(centre)) return r;
    double value = d->value == 0 ? 0 : d->value * l->value / centre->value, noise = noise_of(centre);
    kl_answer_set(&r.elasticity, value,
                  (kl_answer_error(d) * fabs(l->value) + fabs(value) * noise) / (fabs(centre->value) - noise), d->kind);
    return r;
}

static double size_of(const row *r) { return r->elasticity.kind == KL_UNANSWERED ? -1 : fabs(r->elasticity.value); }

static int by_size(const void *first, const void *second) {
    const row *a = first, *b = second;
    if (size_of(a) != size_of(b)) return size_of(a) > size_of(b) ? -1 : 1;
    return (a->ladder > b->ladder) - (a->ladder < b->ladder);
}

static void add_remark(kl_buffer *note, const char *text) {
    kl_buffer_print(note, "%s%s", note->length ? "; " : "", text);
}

static void remark_on(const row *r, const kl_answer *centre, kl_buffer *note) {
    const slope *s = &r->slope;
    if (s->shape == UNSOLVED) add_remark(note, "no derivative: no answer on either side");
    else if (r->ladder->is_whole) add_remark(note, s->shape == FROM_ABOVE ? "whole: one more" : "whole: one fewer");
    else if (s->shape == FROM_ABOVE || s->shape == FROM_BELOW)
        add_remark(note, s->shape == FROM_ABOVE ? "from above only" : "from below only");
    else if (s->shape == KINK)
        kl_buffer_print(note, "a kink: the derivative is about %s below and %s above",
                        kl_number_rounded(s->sides[BELOW], 3).text, kl_number_rounded(s->sides[ABOVE], 3).text);
    else if (s->shape != SMOOTH) add_remark(note, "no derivative: a jump or an infinite slope");
    if (s->derivative.kind == KL_UNANSWERED) return;
    if (r->ladder->value == 0) add_remark(note, "no elasticity: the parameter is 0");
    else if (may_be_zero(centre))
        add_remark(note,
                   noise_of(centre) == 0 ? "no elasticity: the measure is 0" : "no elasticity: the measure may be 0");
    if (s->derivative.kind == KL_CONFIDENCE) add_remark(note, "simulated");
    if (s->derivative.kind == KL_APPROXIMATION) add_remark(note, "an approximation");
}

static kl_status add_row(const base *b, kl_table *table, const char *measure, const kl_answer *centre, const row *r) {
    kl_buffer note = {.context = b->context};
    const char *name = b->laboratory->axes[r->ladder->axis]->name;
    remark_on(r, centre, &note);
    bool added = kl_table_text(b->arena, table, measure) && kl_table_text(b->arena, table, name) &&
                 kl_table_number(b->arena, table, r->ladder->value) &&
                 kl_table_answer(b->arena, table, &r->elasticity) &&
                 kl_table_answer(b->arena, table, &r->slope.derivative) &&
                 kl_table_text(b->arena, table, kl_buffer_text(&note)) && !note.failed;
    kl_buffer_free(&note);
    if (r->slope.shape == UNSOLVED) {
        const char *reason = r->ladder->rungs[r->ladder->count - 1].runs[ABOVE]->reason;
        kl_say(b->context, KL_WARNING, KL_NOWHERE, "`%s` has no answer on either side of %s = %s: %s", measure, name,
               kl_number_text(r->ladder->value).text, reason ? reason : "it is not finite");
    }
    return added ? KL_OK : kl_failure(b->context);
}

/* A measure has its model's name only where its own is not enough. */
static const char *title_of(const base *b, const kl_topic *topic) {
    for (size_t t = 0; t < b->topics.count; t++)
        if (b->topics.items[t] != topic && strcmp(b->topics.items[t]->measure, topic->measure) == 0)
            return kl_arena_format(b->arena, "%s.%s", topic->model, topic->measure);
    return topic->measure;
}

kl_status rank_elasticities(const base *b) {
    kl_table *table = kl_tables_add(b->arena, &b->run->tables, "elasticities",
                                    (const char *[]){"measure", "parameter", "at", "elasticity", "error", "derivative",
                                                     "derivative error", "note", NULL});
    row *rows = KL_ARRAY(b->arena, row, b->ladders.count);
    if (!table || !rows) return kl_failure(b->context);
    for (size_t t = 0; t < b->topics.count; t++) {
        const kl_topic *topic = b->topics.items[t];
        const kl_answer *centre = usable_answer(b->run, topic);
        const char *title = title_of(b, topic);
        size_t count = 0;
        if (!title) return kl_failure(b->context);
        for (const ladder *l = b->ladders.items; l != KL_END(b->ladders); l++)
            if (topic->reads[l->axis]) rows[count++] = row_for(l, topic, centre);
        qsort(rows, count, sizeof *rows, by_size);
        for (size_t i = 0; i < count; i++) KL_TRY(add_row(b, table, title, centre, &rows[i]));
    }
    return KL_OK;
}
