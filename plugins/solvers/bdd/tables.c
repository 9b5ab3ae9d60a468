/* Reports the minimal cut sets, and the importance of the events. */
#include "subject.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    subject *subject;
    kl_stage *stage;
    chance *leaves;
    double probability, error; /* of the condition; the error is relative */
    bool has_numbers;
    const char *topic;
} review;

typedef struct {
    const source *source;
    double probability;
    influence effect;
} row;

/* Only the digits that hold. */
static void add_number(const review *r, kl_table *table, double value, double relative) {
    kl_word text = kl_number_rounded(value, (int)fmax(fmin(floor(-log10(relative)), 12), 1));
    if (isfinite(value)) kl_number_read(text.text, strlen(text.text), &value);
    kl_table_number(r->stage->arena, table, value);
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void add_members(const review *r, kl_table *table, const cut_set *set) {
    const desk *d = r->subject->desk;
    const char **names = KL_ARRAY(d->arena, const char *, set->leaves.count);
    kl_buffer text = {.context = d->context};
    if (!names) return;
    for (size_t i = 0; i < set->leaves.count; i++) names[i] = r->subject->sources.items[set->leaves.items[i]].name;
    qsort((void *)names, set->leaves.count, sizeof *names, compare_names);
    for (size_t i = 0; i < set->leaves.count; i++) kl_buffer_print(&text, "%s%s", i ? ", " : "", names[i]);
    kl_table_text(r->stage->arena, table,
                  set->leaves.count ? kl_buffer_text(&text) : "(none: it holds with no failure)");
    kl_buffer_free(&text);
}

static kl_table *add_table(const review *r, const char *what, size_t rows, double all, const char *const *columns) {
    kl_arena *arena = r->stage->arena;
    const char *part = (double)rows < all ? kl_arena_format(arena, " (the first %zu)", rows) : "";
    const char *name = part ? kl_arena_format(arena, "%s%s%s", what, r->topic, part) : NULL;
    return rows && name ? kl_tables_add(arena, r->stage->tables, name, columns) : NULL;
}

static void list_cut_sets(const review *r, const cut_sets *found) {
    kl_table *table =
        add_table(r, "minimal cut sets", found->likeliest.count, found->count,
                  (const char *[]){"order", "events", r->has_numbers ? "probability" : NULL, "error", NULL});
    for (size_t i = 0; table && i < found->likeliest.count; i++) {
        const cut_set *set = &found->likeliest.items[i];
        kl_table_number(r->stage->arena, table, (double)set->leaves.count);
        add_members(r, table, set);
        if (!r->has_numbers) continue;
        add_number(r, table, set->probability, r->error);
        add_number(r, table, set->probability * fmax(r->error, 1e-11), 0.1);
    }
}

/* By the Fussell-Vesely importance, then Birnbaum's, where they differ by more than rounding; then by name. */
static int compare_rows(const void *a, const void *b) {
    const row *x = a, *y = b;
    float first[] = {(float)(x->probability * x->effect.birnbaum), (float)x->effect.birnbaum},
          second[] = {(float)(y->probability * y->effect.birnbaum), (float)y->effect.birnbaum};
    for (size_t i = 0; i < 2; i++)
        if (first[i] != second[i]) return first[i] > second[i] ? -1 : 1;
    return strcmp(x->source->name, y->source->name);
}

static kl_status list_importance(const review *r, double wanted) {
    subject *s = r->subject;
    const desk *d = s->desk;
    influence *each = KL_ARRAY(d->arena, influence, s->sources.count);
    row *rows = KL_ARRAY(d->arena, row, s->sources.count);
    size_t count = 0;
    if (!each || !rows) return kl_failure(d->context);
    KL_TRY(structure_influence(s->structure, r->leaves, each));
    for (size_t i = 0; i < s->sources.count; i++)
        if (each[i].matters) rows[count++] = (row){&s->sources.items[i], r->leaves[i].yes, each[i]};
    qsort(rows, count, sizeof *rows, compare_rows);
    size_t shown = (size_t)fmin(wanted, (double)count);
    kl_table *table = add_table(
        r, "importance", shown, (double)count,
        (const char *[]){"event", "probability", "birnbaum", "fussell_vesely", "raw", "rrw", "relative_error", NULL});
    for (const row *e = rows; table && e < rows + shown; e++) {
        double cancelling = e->effect.birnbaum != 0 ? e->effect.scale / fabs(e->effect.birnbaum) : 1,
               error = fmax(2 * r->error * cancelling, 1e-11);
        kl_table_text(r->stage->arena, table, e->source->name);
        add_number(r, table, e->probability, error);
        add_number(r, table, e->effect.birnbaum, error);
        add_number(r, table, e->probability * e->effect.birnbaum / r->probability, error);
        add_number(r, table, e->effect.with / r->probability, error);
        add_number(r, table, r->probability / e->effect.without, error);
        add_number(r, table, error, 0.1);
    }
    return kl_fault_status(d->context);
}

kl_status answer_cut_sets(desk *d, kl_stage *stage, const kl_reward *reward, kl_answer *answer) {
    subject *s = subject_for(d, reward->goal, false);
    review r = {s, stage, s ? KL_ARRAY(d->arena, chance, s->sources.count) : NULL, .has_numbers = true};
    if (!s || !r.leaves) return kl_failure(d->context);

    /* Where an event has no probability, the shortest sets come first. */
    for (size_t i = 0; i < s->sources.count; i++)
        r.has_numbers &= !s->sources.items[i].used || !s->sources.items[i].life || !s->sources.items[i].life->unknown;
    for (size_t i = 0; i < s->sources.count; i++) r.leaves[i] = (chance){0.5, 0.5};
    r.error = structure_rounding(s->structure);
    if (r.has_numbers) KL_TRY(subject_leaves(s, reward->to.offset, r.leaves, &r.error));
    r.probability = structure_evaluate(s->structure, r.leaves).yes;
    const char *name = reward->goal->variable ? kl_arena_format(d->arena, " of %s", reward->goal->variable->name) : "";
    r.topic = name && r.has_numbers && s->trend
                  ? kl_arena_format(d->arena, "%s at time %s", name, kl_number_text(reward->to.offset).text)
                  : name;
    if (!r.topic) return kl_failure(d->context);
    if (s->processes)
        kl_say(d->context, KL_NOTE, reward->span, "in these cut sets, each dynamic module counts as one event");

    cut_sets found = {0};
    KL_TRY(structure_cut_sets(s->structure, r.leaves, (size_t)kl_options_number(stage->options, "cut-sets"), &found));
    list_cut_sets(&r, &found);
    if (r.has_numbers && r.probability > 0) KL_TRY(list_importance(&r, kl_options_number(stage->options, "events")));
    kl_answer_set(answer, found.count, found.error, KL_BOUND);
    return kl_fault_status(d->context);
}
