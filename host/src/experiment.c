/* Solves one experiment, and records its results. */
#include "session.h"

#include <stdio.h>

static const char *keep_text(const kl_host *host, const char *text) {
    return text ? kl_arena_format(host->arena, "%s", text) : NULL;
}

/* The values that tell this experiment from the others, for messages. */
static const char *describe_point(const experiment *e) {
    const char *text = "";
    for (size_t i = 0; text && i < e->host->axes.count; i++)
        if (e->host->axes.items[i]->values.count > 1)
            text = kl_arena_format(e->arena, "%s%s %s = %s", text, text[0] ? "," : "with",
                                   e->host->axes.items[i]->values.name, kl_number_text(e->point[i]).text);
    text = text && text[0] ? kl_arena_format(e->arena, "%s: ", text) : text;
    return text ? text : "";
}

static kl_status record_result(const experiment *e, const pipeline *line, const kl_problem *problem,
                               const kl_measure *measure, kl_answer *const *answers, kl_run_record *run) {
    kl_host *host = e->host;
    kl_result *result = KL_NEW(host->arena, kl_result);
    if (!result) return kl_failure(e->context);
    KL_TRY(kl_problem_evaluate(problem, measure, answers, &result->answer));
    kl_answer *answer = &result->answer;
    if (line->is_alone && measure->formula && measure->formula->op == KL_OP_NUMBER) return KL_OK;
    run->declined &= answer->kind == KL_UNANSWERED;
    result->measure = keep_text(host, measure->name);
    result->model = problem->model->name;
    answer->reason = answer->kind == KL_UNANSWERED ? keep_text(host, answer->reason) : NULL;
    answer->shortfall = keep_text(host, answer->shortfall);
    KL_TRY(kl_fault_status(e->context));
    if (answer->kind == KL_UNANSWERED && !line->is_alone) {
        if (!e->is_quiet)
            kl_say(e->context, KL_ERROR, measure->declined_at.source ? measure->declined_at : measure->text,
                   "%s`%s` has no answer: %s", describe_point(e), measure->name, answer->reason);
        run->outcome = KL_RUN_FAILED;
        if (!run->reason)
            run->reason = kl_arena_format(host->arena, "`%s` has no answer: %s", measure->name, answer->reason);
    } else if (answer->shortfall) {
        if (!e->is_quiet)
            kl_say(e->context, KL_WARNING, KL_NOWHERE, "%s`%s` is less precise than was asked for: %s",
                   describe_point(e), measure->name, answer->shortfall);
        if (run->outcome == KL_RUN_DONE) run->outcome = KL_RUN_SHORT;
    }
    return KL_APPEND(host->arena, run->results, result) ? KL_OK : kl_failure(e->context);
}

static kl_status answer_question(const experiment *e, const pipeline *line, const question *q, kl_run_record *run) {
    kl_problem *problem = q->problem;
    KL_TRY(kl_problem_seal(problem));
    kl_answer **answers = KL_ARRAY(e->arena, kl_answer *, problem->rewards.count);
    for (size_t i = 0; answers && i < problem->rewards.count; i++) answers[i] = KL_NEW(e->arena, kl_answer);
    KL_TRY(kl_fault_status(e->context));
    KL_TRY(planner_run(e->host, line, problem, answers, run));
    for (size_t i = 0; i < q->wanted.count; i++)
        KL_TRY(record_result(e, line, problem, q->wanted.items[i], answers, run));
    return KL_OK;
}

kl_status experiment_check(experiment *e, const questions *all) {
    KL_TRY(unused_check(e));
    for (size_t i = 0; i < all->count; i++)
        if (all->items[i].wanted.count) return KL_OK;
    return kl_fail(
        e->context, KL_NOWHERE,
        "%s has no measure: ask for one, as in --measure 'm = steady(...)', or see what it has with `klein check`",
        e->host->request.file);
}

static kl_status run_experiment(experiment *e, const pipeline *line, kl_run_record *run) {
    kl_host *host = e->host;
    questions all = {0};
    kl_status status = questions_gather(e, &all);
    if (status == KL_OK && !host->request_checked) KL_TRY(experiment_check(e, &all));
    host->request_checked |= status == KL_OK;
    for (size_t i = 0; status == KL_OK && i < all.count; i++) {
        if (all.items[i].wanted.count) status = answer_question(e, line, &all.items[i], run);
        if (status == KL_DECLINED && line->is_alone) status = KL_OK, kl_fault_clear(e->context);
    }
    if (run->declined) run->outcome = KL_RUN_FAILED;
    if (status == KL_OK || status == KL_CANCELLED) return status;

    /* A fault that came before any model could be built is told without the point, so that it is told once. */
    char reason[4096];
    (void)snprintf(reason, sizeof reason, "%s", kl_fault_reason(e->context));
    if (!e->is_quiet)
        kl_say(e->context, KL_ERROR, kl_fault_span(e->context), "%s%s", host->request_checked ? describe_point(e) : "",
               reason);
    kl_fault_clear(e->context);
    run->outcome = KL_RUN_FAILED;
    run->declined = status == KL_DECLINED;
    run->reason = keep_text(host, reason);
    return kl_fault_status(e->context);
}

kl_run_record *experiment_run(kl_host *host, const pipeline *line, const double *point, bool is_quiet) {
    kl_run_record *run = KL_NEW(host->arena, kl_run_record);
    if (!run) return NULL;
    run->pipeline = line->name;
    run->declined = line->is_alone; /* until it answers something */
    for (size_t i = 0; i < host->axes.count; i++)
        if (!KL_APPEND(host->arena, run->parameters, (kl_fact){host->axes.items[i]->values.name, {NULL, point[i]}}))
            return NULL;
    kl_arena *arena = kl_arena_create(host->context);
    experiment *e = experiment_create(host, arena, point);
    if (e) e->is_quiet = is_quiet;
    bool done = e && run_experiment(e, line, run) == KL_OK;
    kl_arena_destroy(arena);
    return done ? run : NULL;
}
