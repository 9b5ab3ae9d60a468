/* Runs a pipeline on a problem. The stages that were named run first, each after whatever makes its input. Rewards
 * that are still open then go to the solvers that [auto] prefers, in order, until one answers them in full. Those that
 * have no answer at all go to its fallbacks. */
#include "session.h"

#include <math.h>
#include <string.h>

enum { MAKER_LIMIT = 8 };

/* An object that a stage gave, or the fault that it had instead. */
typedef struct {
    const void *data;
    const char *fault;
    kl_span where;
    kl_status status;
} product;

typedef struct {
    kl_host *host;
    kl_context *context;
    kl_arena *arena; /* for products, which go when the pipeline ends */
    const pipeline *line;
    const kl_problem *problem, *original;
    kl_answer *const *answers;
    bool *settled;        /* for each reward: no other solver is to try it */
    const char **excuses; /* for each reward: why a solver is for another sort of model */
    kl_run_record *run;
    kl_map products; /* by type */
    const ini_section *choices;
} plan;

bool has_word(const char *words, const char *word, size_t length) {
    for (; words && *words; words += strcspn(words, " "), words += strspn(words, " "))
        if (strcspn(words, " ") == length && strncmp(words, word, length) == 0) return true;
    return false;
}

static kl_status check_model(const plan *p, const plugin *solver) {
    const kl_model *model = p->problem->model;
    for (const char *at = solver->solver.needs; at && *at; at += strcspn(at, " "), at += strspn(at, " ")) {
        const char *need = kl_arena_text(p->arena, at, strcspn(at, " "));
        if (!need) return kl_failure(p->context);
        if (kl_properties_have(&model->properties, need) || kl_map_get(&model->facets, need)) continue;
        const char *why = kl_map_get(&model->lacking, need);
        return kl_decline(p->context, "it needs a model with the property `%s`%s%s", need, why ? ", but " : "",
                          why ? why : "");
    }
    for (size_t i = 0; i < model->features.count && !has_word(solver->solver.knows, KL_ANY_FEATURE, 1); i++)
        if (!has_word(solver->solver.knows, model->features.items[i], strlen(model->features.items[i])))
            return kl_decline(p->context, "it does not know the feature `%s`, which the model uses",
                              model->features.items[i]);
    return KL_OK;
}

static bool accepts(const plan *p, const plugin *solver, size_t reward) {
    return !p->settled[reward] && solver->solver.declines &&
           !solver->solver.declines(p->problem->rewards.items[reward]);
}

static size_t count_accepted(const plan *p, const plugin *solver) {
    size_t count = 0;
    for (size_t i = 0; i < p->problem->rewards.count; i++) count += accepts(p, solver, i);
    return count;
}

/* Adds to the reasons why a reward has no answer. */
static kl_status add_reason(const plan *p, kl_answer *answer, const char *reason) {
    if (answer->kind != KL_UNANSWERED || !reason || (answer->reason && strstr(answer->reason, reason))) return KL_OK;
    answer->reason = kl_arena_format(p->problem->arena, "%s%s%s", answer->reason ? answer->reason : "",
                                     answer->reason ? "; " : "", reason);
    return answer->reason ? KL_OK : kl_failure(p->context);
}

static kl_status take_answers(plan *p, const stage *s, const kl_stage *work, bool named) {
    for (size_t i = 0, k = 0; k < work->count; i++) {
        if (!accepts(p, s->solver, i)) continue;
        kl_answer *fresh = work->answers[k++], *kept = p->answers[i];
        kl_problem_widen(p->problem, fresh);
        if (fresh->kind != KL_UNANSWERED && (isnan(fresh->value) || !(fresh->below >= 0 && fresh->above >= 0)))
            return kl_fail(p->context, p->problem->rewards.items[i]->span,
                           "`%s` gave a value or an error that is no number", s->solver->name);
        if (fresh->kind == KL_UNANSWERED) KL_TRY(add_reason(p, kept, fresh->reason));
        else if (kept->kind == KL_UNANSWERED || !fresh->shortfall || kl_answer_error(fresh) < kl_answer_error(kept))
            *kept = *fresh;
        p->settled[i] = named || (fresh->kind != KL_UNANSWERED && !fresh->shortfall);
    }
    return KL_OK;
}

static kl_status put_product(plan *p, const char *type, product made) {
    if (strcmp(type, KL_MODEL) == 0 && made.data) {
        p->problem = made.data;
        p->products = (kl_map){0}; /* the others were made from the old model */
    }
    product *kept = kl_arena_copy(p->arena, &made, 1, sizeof made);
    return kept && kl_map_put(p->arena, &p->products, type, kept) ? KL_OK : kl_failure(p->context);
}

/* Another process can build only the problem that the pipeline began with. */
static kl_status lend_helpers(const plan *p, kl_stage *work) {
    if (!p->host->address.bytes || p->problem != p->original) return KL_OK;
    kl_buffer out = {.context = p->context};
    kl_parcel_put_text(&out, work->name);
    kl_buffer_add(&out, p->host->address.bytes, p->host->address.length);
    work->helpers = p->host->helpers;
    work->address = kl_parcel_keep(p->arena, &out);
    return kl_fault_status(p->context);
}

static kl_status call_solver(plan *p, const stage *s, const void *input, bool named) {
    kl_arena *report = p->host->arena;
    size_t count = count_accepted(p, s->solver);
    const kl_reward **rewards = KL_ARRAY(p->arena, const kl_reward *, count);
    kl_answer **answers = KL_ARRAY(p->arena, kl_answer *, count);
    kl_stage_record *step = KL_NEW(report, kl_stage_record);
    if (!rewards || !answers || !step) return kl_failure(p->context);
    for (size_t i = 0, k = 0; k < count; i++) {
        if (!accepts(p, s->solver, i)) continue;
        rewards[k] = p->problem->rewards.items[i];
        if (!(answers[k++] = KL_NEW(p->arena, kl_answer))) return kl_failure(p->context);
    }
    kl_stage work = {.problem = p->problem,
                     .options = s->options,
                     .input = input,
                     .rewards = rewards,
                     .answers = answers,
                     .count = count,
                     .earlier = p->answers,
                     .arena = report,
                     .facts = &step->facts,
                     .tables = &p->run->tables,
                     .name = s->solver->name};
    if (s->solver->solver.assist) KL_TRY(lend_helpers(p, &work));
    double start = kl_seconds();
    kl_status status = s->solver->solver.run(p->context, &work);
    step->plugin = s->solver->name;
    step->model = p->problem->model->name;
    step->seconds = kl_seconds() - start;
    step->was_added = !named;
    if (status == KL_OK && s->solver->solver.gives && !work.output)
        status = kl_fail(p->context, KL_NOWHERE, "`%s` gave no %s", s->solver->name, s->solver->solver.gives);
    if (work.output && work.release && status != KL_OK) work.release(work.output);
    else if (work.output && work.release && !kl_arena_defer(p->arena, work.release, work.output))
        return kl_failure(p->context);

    /* What a stage answered before it gave up still stands. */
    if (status != KL_FAILED) KL_TRY(take_answers(p, s, &work, named && status == KL_OK));
    if (status != KL_OK) return kl_raise(p->context, status, KL_NOWHERE, "it gave no reason");
    if (!KL_APPEND(report, p->run->stages, step)) return kl_failure(p->context);
    return s->solver->solver.gives ? put_product(p, s->solver->solver.gives, (product){.data = work.output}) : KL_OK;
}

/* Puts the solver's name before the fault, where that is about the method and not the input. */
static kl_status sign_fault(const plan *p, const plugin *solver) {
    kl_status status = kl_fault_status(p->context);
    if (status != KL_DECLINED && status != KL_EXHAUSTED) return status;
    kl_span where = kl_fault_span(p->context);
    const char *reason = kl_arena_format(p->arena, "%s", kl_fault_reason(p->context));
    if (!reason) return status;
    kl_fault_clear(p->context);
    return kl_raise(p->context, status, where, "%s: %s", solver->name, reason);
}

/* Reads a stage of [auto]. One whose plugin is not there is passed over, and has no solver. */
static kl_status read_choice(const plan *p, size_t index, const char *key, stage *s) {
    kl_setting entry = p->choices->entries.items[index];
    plugin *found = kl_span_is(entry.key, key) ? catalog_find(&p->host->catalog, stage_plugin_name(entry.text)) : NULL;
    *s = (stage){0};
    if (!found || found->disabled.source) return KL_OK;
    plugin_load(p->host->arena, found);
    if (!found->broken) return pipeline_read_stage(p->host, p->arena, p->line, entry.text, s);
    kl_say(p->context, KL_WARNING, KL_NOWHERE, "the plugin `%s` (%s) cannot be used: %s", found->name, found->path,
           found->broken);
    return KL_OK;
}

static kl_status run_stage(plan *p, const stage *s, bool named, unsigned depth);

static kl_status make_input(plan *p, const char *type, unsigned depth) {
    const product *known = kl_map_get(&p->products, type);
    if (known) return known->data ? KL_OK : kl_raise(p->context, known->status, known->where, "%s", known->fault);
    for (size_t i = 0; p->choices && i < p->choices->entries.count && depth < MAKER_LIMIT; i++) {
        stage maker;
        KL_TRY(read_choice(p, i, "make", &maker));
        if (!maker.solver || !maker.solver->solver.gives || strcmp(maker.solver->solver.gives, type) != 0) continue;
        kl_status status = run_stage(p, &maker, false, depth + 1);
        if (status != KL_DECLINED && status != KL_EXHAUSTED) return status;
        const char *fault = kl_arena_format(p->arena, "%s", kl_fault_reason(p->context));
        if (fault) KL_TRY(put_product(p, type, (product){NULL, fault, kl_fault_span(p->context), status}));
        return status;
    }
    return kl_decline(p->context, "no stage here makes a `%s`", type);
}

static kl_status run_stage(plan *p, const stage *s, bool named, unsigned depth) {
    if (check_model(p, s->solver) != KL_OK) return sign_fault(p, s->solver);
    KL_TRY(make_input(p, s->solver->solver.takes, depth));
    const product *input = kl_map_get(&p->products, s->solver->solver.takes);
    return call_solver(p, s, input->data, named) == KL_OK ? KL_OK : sign_fault(p, s->solver);
}

static kl_status run_named(plan *p, const stage *s) {
    const kl_solver *solver = &s->solver->solver;
    for (size_t i = 0; solver->reviews && solver->declines && i < p->problem->rewards.count; i++)
        if (p->answers[i]->kind != KL_BOUND && !solver->declines(p->problem->rewards.items[i])) p->settled[i] = false;
    bool is_idle = solver->declines && !solver->gives && p->problem->rewards.count && count_accepted(p, s->solver) == 0;
    return is_idle ? KL_OK : run_stage(p, s, true, 0);
}

/* A pipeline whose solvers would all be passed over is not what the user meant. */
static kl_status check_named(const plan *p) {
    const stage *last = NULL;
    for (size_t i = 0; i < p->line->stages.count; i++) {
        const stage *s = &p->line->stages.items[i];
        if (!s->solver->solver.declines || s->solver->solver.gives) continue;
        if (count_accepted(p, s->solver)) return KL_OK;
        last = s;
    }
    if (!last || p->problem->rewards.count == 0) return KL_OK;
    const kl_reward *first = p->problem->rewards.items[0];
    return kl_raise(p->context, KL_DECLINED, first->span, "`%s` declines this: it answers %s", last->solver->name,
                    last->solver->solver.declines(first));
}

/* That a solver is for another sort of model is said only where there is no better reason. */
static kl_status try_preferred(plan *p, const stage *s) {
    bool applies = check_model(p, s->solver) == KL_OK;
    kl_status status = applies ? run_stage(p, s, false, 0) : sign_fault(p, s->solver);
    if (status != KL_DECLINED && status != KL_EXHAUSTED) return status;
    const char *reason = kl_arena_format(p->arena, "%s", kl_fault_reason(p->context));
    for (size_t i = 0; i < p->problem->rewards.count; i++) {
        if (accepts(p, s->solver, i) && applies) KL_TRY(add_reason(p, p->answers[i], reason));
        else if (accepts(p, s->solver, i)) p->excuses[i] = reason;
    }
    kl_fault_clear(p->context);
    return KL_OK;
}

static bool all_settled(const plan *p) { return !memchr(p->settled, false, p->problem->rewards.count); }

/* Says, once for each different reason, why no preferred solver would do. */
static kl_status announce(const plan *p, const plugin *solver) {
    kl_map said = {0};
    for (size_t i = 0; i < p->problem->rewards.count; i++) {
        const char *reason =
            p->answers[i]->reason ? p->answers[i]->reason : "no exact solver answers this sort of measure";
        if (!accepts(p, solver, i) || kl_map_get(&said, reason)) continue;
        kl_say(p->context, KL_NOTE, KL_NOWHERE, "turning to `%s`; %s", solver->name, reason);
        if (!kl_map_put(p->arena, &said, reason, p->arena)) return kl_failure(p->context);
    }
    return KL_OK;
}

/* An answer with a wide but true error is not given up for one from a lesser method. */
static kl_status try_choices(plan *p, const char *key, bool are_fallbacks) {
    for (size_t i = 0; p->choices && i < p->choices->entries.count; i++) {
        stage s;
        for (size_t k = 0; are_fallbacks && k < p->problem->rewards.count; k++)
            p->settled[k] |= p->answers[k]->kind != KL_UNANSWERED;
        if (all_settled(p)) break;
        KL_TRY(read_choice(p, i, key, &s));
        if (!s.solver || !count_accepted(p, s.solver)) continue;
        if (are_fallbacks) KL_TRY(announce(p, s.solver));
        KL_TRY(try_preferred(p, &s));
    }
    return KL_OK;
}

static kl_status run_all(plan *p) {
    KL_TRY(put_product(p, KL_MODEL, (product){.data = p->problem}));
    if (check_named(p) != KL_OK && !p->line->is_alone) return kl_failure(p->context);
    kl_fault_clear(p->context);
    for (size_t i = 0; i < p->line->stages.count; i++) KL_TRY(run_named(p, &p->line->stages.items[i]));
    if (p->line->is_alone) return KL_OK;
    KL_TRY(try_choices(p, "prefer", false));
    KL_TRY(try_choices(p, "fallback", true));
    for (size_t i = 0; i < p->problem->rewards.count; i++)
        if (!p->answers[i]->reason)
            KL_TRY(add_reason(p, p->answers[i],
                              p->excuses[i] ? p->excuses[i] : "none of the solvers here answers this sort of measure"));
    return KL_OK;
}

static kl_status deliver(plan *p, const delivery *to) {
    KL_TRY(make_input(p, to->type, 0));
    const product *made = kl_map_get(&p->products, to->type);
    return to->take(to->data, made->data);
}

static kl_status carry_out(kl_host *host, const pipeline *line, const kl_problem *problem, kl_answer *const *answers,
                           kl_run_record *run, const delivery *to) {
    plan p = {.host = host,
              .context = host->context,
              .arena = kl_arena_create(host->context),
              .line = line,
              .problem = problem,
              .original = problem,
              .answers = answers,
              .run = run,
              .choices = settings_section(host, "auto", NULL)};
    p.settled = p.arena ? KL_ARRAY(p.arena, bool, problem->rewards.count) : NULL;
    p.excuses = p.settled ? KL_ARRAY(p.arena, const char *, problem->rewards.count) : NULL;
    kl_status status = p.excuses ? run_all(&p) : kl_failure(host->context);
    if (status == KL_OK && to) status = deliver(&p, to);
    kl_arena_destroy(p.arena);
    return status;
}

kl_status planner_run(kl_host *host, const pipeline *line, const kl_problem *problem, kl_answer *const *answers,
                      kl_run_record *run) {
    return carry_out(host, line, problem, answers, run, NULL);
}

kl_status planner_deliver(kl_host *host, const pipeline *line, const kl_problem *problem, const delivery *to) {
    return carry_out(host, line, problem, NULL, &(kl_run_record){0}, to);
}
