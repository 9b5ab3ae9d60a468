/* Sorts the points of a sweep into cohorts, and takes each cohort through its parts. */
#include "connected.h"

#include <klein/map.h>
#include <klein/source.h>

#include <math.h>
#include <string.h>

static const char *signature_of(const connection *whole, const kl_survey *survey, kl_buffer *text) {
    for (size_t t = 0; t < survey->topics.count; t++) {
        const kl_topic *topic = survey->topics.items[t];
        kl_buffer_print(text, "%s\n%s\n%d", topic->model, topic->measure, topic->is_asked);
        for (size_t i = 0; i < whole->feeds.count; i++)
            kl_buffer_add(text, topic->reads[whole->feeds.items[i].axis] ? "1" : "0", 1);
    }
    return kl_buffer_text(text);
}

static kl_status join_cohort(const connection *whole, kl_map *cohorts, const kl_survey *survey, trial *t) {
    kl_arena *arena = whole->arena;
    kl_buffer text = {.context = whole->context};
    cohort *c = kl_map_get(cohorts, signature_of(whole, survey, &text));
    const char *key = c ? NULL : kl_arena_format(arena, "%s", kl_buffer_text(&text));
    kl_buffer_free(&text);
    if (!c) {
        if (!key || !(c = KL_NEW(arena, cohort)) || !kl_map_put(arena, cohorts, key, c))
            return kl_failure(whole->context);
        *c = (cohort){.whole = whole, .survey = survey};
        KL_TRY(order_parts(c));
    }
    t->answers = KL_ARRAY(arena, kl_answer, survey->topics.count);
    (void)KL_APPEND(arena, c->trials, t);
    return kl_fault_status(whole->context);
}

static kl_status hint_at_start(const connection *whole, const trial *t) {
    kl_span at = kl_fault_span(whole->context);
    for (const feed *f = whole->feeds.items; f != KL_END(whole->feeds); f++)
        if (isnan(t->point[f->axis]) && (at.source != f->parameter.source || at.offset != f->parameter.offset) &&
            kl_span_is(at, whole->lab->axes[f->axis]->name))
            return kl_fault_append(whole->context, "; it is fed, and needs a starting value in [parameters]");
    return kl_failure(whole->context);
}

/* A point whose models cannot be built fails by itself. Where all do, that is the study's fault. */
static kl_status sort_trials(const connection *whole, trial *trials, size_t count, kl_map *cohorts) {
    for (size_t k = 0; k < count; k++) {
        KL_TRY(kl_poll(whole->context, "surveying point %zu of %zu", k + 1, count));
        const kl_survey *survey = whole->lab->survey(whole->lab, trials[k].point);
        if (survey) {
            KL_TRY(join_cohort(whole, cohorts, survey, &trials[k]));
            continue;
        }
        if (kl_failure(whole->context) > KL_DECLINED) return kl_failure(whole->context);
        kl_status status = hint_at_start(whole, &trials[k]);
        if (k + 1 == count && cohorts->count == 0) return status;
        kl_span where = kl_fault_span(whole->context);
        const char *reason = kl_arena_format(whole->arena, "%s", kl_fault_reason(whole->context));
        kl_fault_clear(whole->context);
        KL_TRY(record_stop(whole, &trials[k], where, reason));
    }
    return KL_OK;
}

static void drop_stopped(trial **trials, size_t *count) {
    size_t kept = 0;
    for (size_t k = 0; k < *count; k++)
        if (!trials[k]->has_stopped) trials[kept++] = trials[k];
    *count = kept;
}

static kl_status solve_once(const cohort *c, const part *p, trial **trials, size_t *count) {
    kl_run_record **runs = probe_trials(c, c->whole->arena, &p->topics, trials, *count);
    if (!runs) return kl_failure(c->whole->context);
    for (size_t k = 0; k < *count; k++) {
        KL_TRY(record_check(c, p, trials[k], runs[k]));
        if (!trials[k]->has_stopped) KL_TRY(record_run(c, p, trials[k], runs[k]));
    }
    drop_stopped(trials, count);
    return carry_errors(c, p, trials, *count);
}

static kl_status solve_cohort(const cohort *c) {
    size_t count = c->trials.count;
    trial **going = kl_arena_copy(c->whole->arena, c->trials.items, count, sizeof *going);
    if (!going) return kl_failure(c->whole->context);
    for (const part *p = c->parts.items; p != KL_END(c->parts); p++) {
        if (p->topics.count) KL_TRY(p->is_cycle ? cycle_settle(c, p, going, count) : solve_once(c, p, going, &count));
        drop_stopped(going, &count);
        for (size_t k = 0; k < count; k++)
            for (const size_t *f = p->feeds.items; f != KL_END(p->feeds); f++)
                going[k]->point[c->whole->feeds.items[*f].axis] = going[k]->answers[c->sources[*f]].value;
    }
    for (size_t k = 0; k < c->trials.count; k++) KL_TRY(record_finish(c, c->trials.items[k]));
    return KL_OK;
}

kl_status cohorts_solve(const connection *whole, trial *trials, size_t count) {
    kl_map cohorts = {0};
    const char *pipeline = "";
    KL_TRY(sort_trials(whole, trials, count, &cohorts));
    for (size_t i = 0; i < cohorts.count; i++) KL_TRY(solve_cohort(cohorts.items[i].value));
    for (size_t k = 0; k < count; k++)
        if (trials[k].run->pipeline) pipeline = trials[k].run->pipeline;
    for (size_t k = 0; k < count; k++) {
        trials[k].run->pipeline = pipeline;
        whole->lab->tell(whole->lab, trials[k].run);
    }
    return KL_OK;
}
