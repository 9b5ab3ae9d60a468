/* Puts together the one run that is reported for a trial, from the runs of its parts. */
#include "connected.h"

#include <klein/source.h>

#include <math.h>

static kl_status add_message(const connection *whole, kl_run_record *run, kl_message message) {
    kl_arena *arena = whole->lab->report->arena;
    if (message.text) (void)KL_APPEND(arena, run->messages, kl_arena_copy(arena, &message, 1, sizeof message));
    return kl_fault_status(whole->context);
}

kl_status record_stop(const connection *whole, trial *t, kl_span where, const char *reason) {
    t->has_stopped = true;
    t->run->outcome = KL_RUN_FAILED;
    t->run->reason = kl_arena_format(whole->lab->report->arena, "%s", reason ? reason : "");
    return add_message(whole, t->run,
                       (kl_message){.severity = KL_ERROR, .where = where, .text = t->run->reason, .is_outcome = true});
}

/* The errors are told with the values that the fed parameters had. Shortfalls wait for the final answers. */
static void take_failure(const connection *whole, trial *t, const kl_run_record *run) {
    if (run->outcome != KL_RUN_FAILED) return;
    for (size_t i = 0; i < run->messages.count; i++)
        run->messages.items[i]->was_shown |= run->messages.items[i]->severity != KL_ERROR;
    whole->lab->tell(whole->lab, run);
    t->run->outcome = KL_RUN_FAILED;
    if (!t->run->reason) t->run->reason = run->reason;
}

kl_status record_check(const cohort *c, const part *p, trial *t, const kl_run_record *run) {
    const connection *whole = c->whole;
    t->run->pipeline = run->pipeline;
    for (size_t i = 0; i < p->feeds.count && !t->has_stopped; i++) {
        const feed *f = &whole->feeds.items[p->feeds.items[i]];
        const kl_answer *answer = answer_in(c, run, c->sources[p->feeds.items[i]]);
        if (answer && isfinite(answer->value)) continue;
        take_failure(whole, t, run);
        t->has_stopped = true;
        if (t->run->outcome != KL_RUN_FAILED)
            return record_stop(whole, t, f->measure,
                               kl_arena_format(whole->arena, "`%.*s` has no finite value to feed to `%.*s`",
                                               KL_QUOTE(f->measure), KL_QUOTE(f->parameter)));
    }
    return KL_OK;
}

kl_status record_run(const cohort *c, const part *p, trial *t, const kl_run_record *run) {
    kl_arena *arena = c->whole->lab->report->arena;
    take_failure(c->whole, t, run);
    for (size_t i = 0; i < run->stages.count; i++) (void)KL_APPEND(arena, t->run->stages, run->stages.items[i]);
    for (size_t i = 0; i < run->tables.count; i++) (void)KL_APPEND(arena, t->run->tables, run->tables.items[i]);
    for (size_t i = 0; i < p->topics.count; i++) {
        const kl_topic *topic = c->survey->topics.items[p->topics.items[i]];
        const kl_result *result = kl_run_find(run, &(kl_result){.measure = topic->measure, .model = topic->model});
        if (result) t->answers[p->topics.items[i]] = result->answer;
    }
    return kl_fault_status(c->whole->context);
}

kl_status record_finish(const cohort *c, trial *t) {
    const connection *whole = c->whole;
    kl_arena *arena = whole->lab->report->arena;
    for (size_t i = 0; i < c->survey->topics.count; i++) {
        const kl_topic *topic = c->survey->topics.items[i];
        kl_result result = {.measure = topic->measure, .model = topic->model, .answer = t->answers[i]};
        if (!topic->is_asked) continue;
        if (result.answer.kind == KL_UNANSWERED && !result.answer.reason) result.answer.reason = t->run->reason;
        (void)KL_APPEND(arena, t->run->results, kl_arena_copy(arena, &result, 1, sizeof result));
        if (result.answer.kind == KL_UNANSWERED || !result.answer.shortfall) continue;
        if (t->run->outcome == KL_RUN_DONE) t->run->outcome = KL_RUN_SHORT;
        const char *text = kl_arena_format(arena, "`%s` is less precise than was asked for: %s", topic->measure,
                                           result.answer.shortfall);
        KL_TRY(add_message(whole, t->run, (kl_message){.severity = KL_WARNING, .text = text, .is_outcome = true}));
    }
    kl_facts_number(arena, &t->run->facts, "rounds", t->rounds);
    KL_TRY(kl_fault_status(whole->context));
    whole->lab->tell(whole->lab, t->run);
    return KL_OK;
}
