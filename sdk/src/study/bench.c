/* Solves experiments, and records their results. Questions on the same model are pooled, and go through the pipeline
 * once. */
#include "conduct.h"

#include <internal/reward.h>

/* Experiments are held together up to these numbers: of them, and of the variables and actions in their models. */
enum { MOST_MEMBERS = 2048, MOST_PARTS = 1 << 19 };

typedef struct {
    kl_questions all;
    kl_run_record *run;
    size_t answered; /* questions; SIZE_MAX once it has failed */
    bool goes_alone; /* a pool that it was in has failed */
} member;

typedef struct {
    kl_context *context;
    kl_arena *arena; /* for the records */
    kl_project project;
    const kl_assignment *whole;
    bool is_live;
    kl_arena *sayings;      /* for messages, which come from any thread */
    kl_run_record *current; /* the run that they belong to */
} bench;

static const char *keep_text(const bench *b, const char *text) {
    return text ? kl_arena_format(b->arena, "%s", text) : NULL;
}

static void add_message(kl_arena *arena, kl_run_record *run, kl_message message) {
    kl_message *kept = message.text ? kl_arena_copy(arena, &message, 1, sizeof message) : NULL;
    if (kept) (void)KL_APPEND(arena, run->messages, kept);
}

static bool keep_message(void *data, kl_severity severity, kl_span where, const char *text) {
    const bench *b = data;
    add_message(b->sayings, b->current,
                (kl_message){.severity = severity, .where = where, .text = kl_arena_format(b->sayings, "%s", text)});
    return b->is_live || kl_fault_status(kl_arena_context(b->sayings)) != KL_OK;
}

static kl_status record_result(const bench *b, const kl_problem *problem, const kl_measure *measure,
                               kl_answer *const *answers, kl_run_record *run) {
    kl_result *result = KL_NEW(b->arena, kl_result);
    if (!result) return kl_failure(b->context);
    KL_TRY(kl_problem_evaluate(problem, measure, answers, &result->answer));
    kl_answer *answer = &result->answer;
    if (b->project.is_alone && measure->formula && measure->formula->op == KL_OP_NUMBER) return KL_OK;
    run->declined &= answer->kind == KL_UNANSWERED;
    result->measure = keep_text(b, measure->name);
    result->model = problem->model->name;
    answer->reason = answer->kind == KL_UNANSWERED ? keep_text(b, answer->reason) : NULL;
    answer->shortfall = keep_text(b, answer->shortfall);
    KL_TRY(kl_fault_status(b->context));
    if (answer->kind == KL_UNANSWERED && !b->project.is_alone) {
        const char *text = kl_arena_format(b->arena, "`%s` has no answer: %s", measure->name, answer->reason);
        add_message(b->arena, run,
                    (kl_message){.severity = KL_ERROR,
                                 .where = measure->declined_at.source ? measure->declined_at : measure->text,
                                 .text = text,
                                 .is_outcome = true});
        run->outcome = KL_RUN_FAILED;
        if (!run->reason) run->reason = text;
    } else if (answer->shortfall) {
        const char *text =
            kl_arena_format(b->arena, "`%s` is less precise than was asked for: %s", measure->name, answer->shortfall);
        add_message(b->arena, run, (kl_message){.severity = KL_WARNING, .text = text, .is_outcome = true});
        if (run->outcome == KL_RUN_DONE) run->outcome = KL_RUN_SHORT;
    }
    (void)KL_APPEND(b->arena, run->results, result);
    return kl_fault_status(b->context);
}

/* Moves the context's fault into the member's record. */
static kl_status record_fault(const bench *b, member *m) {
    kl_context *context = b->context;
    kl_status status = kl_failure(context);
    if (status == KL_CANCELLED) return status;
    kl_message message = {.severity = KL_ERROR,
                          .where = kl_fault_span(context),
                          .text = keep_text(b, kl_fault_reason(context)),
                          .is_outcome = true};
    if (!message.text) return status;
    kl_fault_clear(context);
    if (status == KL_DECLINED && b->project.is_alone) return m->answered++, KL_OK;
    add_message(b->arena, m->run, message);
    m->run->outcome = KL_RUN_FAILED;
    m->run->declined = status == KL_DECLINED;
    m->run->reason = message.text;
    m->answered = SIZE_MAX;
    return kl_fault_status(context);
}

bool kl_questions_alike(const kl_project *project, const kl_question *p, const kl_question *q) {
    return project->alike(p, q) && kl_problem_alike(p->problem, q->problem);
}

typedef KL_VECTOR(kl_measure *) measure_list;

/* The problem that holds one question of some members, and the measures that they want of it. */
static kl_problem *pool_question(member *const *members, size_t count, size_t index, measure_list *measures) {
    kl_problem *problem = members[0]->all.items[index].problem;
    kl_arena *arena = problem->arena;
    if (count > 1) problem = kl_problem_pool(problem);
    for (size_t m = 0; problem && m < count; m++) {
        const kl_question *q = &members[m]->all.items[index];
        for (size_t i = 0; i < q->wanted.count; i++)
            (void)KL_APPEND(arena, *measures,
                            count > 1 ? kl_problem_absorb(problem, q->problem, q->wanted.items[i])
                                      : q->wanted.items[i]);
    }
    return kl_fault_status(kl_arena_context(arena)) == KL_OK ? problem : NULL;
}

static kl_parcel address_of(const bench *b, kl_arena *arena, member *const *members, size_t count) {
    size_t axes = b->project.axis_count;
    double *points = b->project.has_helpers ? kl_arena_alloc(arena, count, axes * sizeof *points) : NULL;
    for (size_t i = 0; points && i < count * axes; i++)
        points[i] = members[i / axes]->run->parameters.items[i % axes].value.number;
    kl_assignment pooled = {b->whole->topics, b->whole->topic_count, points, count};
    return points ? kl_address_write(arena, &b->project, &pooled, members[0]->answered) : (kl_parcel){0};
}

/* Answers the next question of some members. The stages are recorded in the first one's run. */
static kl_status answer_together(bench *b, member *const *members, size_t count) {
    kl_context *context = b->context;
    size_t index = members[0]->answered;
    measure_list measures = {0};
    kl_problem *problem = pool_question(members, count, index, &measures);
    if (!problem) return kl_failure(context);
    kl_arena *arena = problem->arena;
    kl_parcel address = address_of(b, arena, members, count);
    kl_answer **answers = KL_ARRAY(arena, kl_answer *, problem->rewards.count);
    for (size_t i = 0; answers && i < problem->rewards.count; i++) answers[i] = KL_NEW(arena, kl_answer);
    KL_TRY(kl_fault_status(context));
    KL_TRY(b->project.answer(&b->project, b->arena, problem, answers, address, b->current = members[0]->run));
    for (size_t m = 0, k = 0; m < count; m++) {
        kl_status status = KL_OK;
        for (size_t i = 0; i < members[m]->all.items[index].wanted.count && k < measures.count; i++, k++)
            if (status == KL_OK) status = record_result(b, problem, measures.items[k], answers, members[m]->run);
        if (status == KL_OK && count > 1)
            kl_facts_number(b->arena, &members[m]->run->facts, "solved_together", (double)count);
        if (status == KL_OK) members[m]->answered++;
        else KL_TRY(record_fault(b, members[m]));
    }
    return kl_fault_status(context);
}

/* Where a pool fails, each member is tried by itself, so that only the one at fault fails. */
static kl_status answer_next(bench *b, member *first, const member *end, member **pool) {
    size_t index = first->answered, count = 0;
    kl_run_record before = *first->run;
    if (first->all.items[index].wanted.count == 0) return first->answered++, KL_OK;
    for (member *m = first; m < end && (m == first || !first->goes_alone); m++)
        if (m == first || (m->answered == index && !m->goes_alone &&
                           kl_questions_alike(&b->project, &first->all.items[index], &m->all.items[index])))
            pool[count++] = m;
    kl_status status = answer_together(b, pool, count);
    if (status == KL_OK || status == KL_CANCELLED || first->answered != index) return status;
    if (count == 1) return record_fault(b, first);
    kl_fault_clear(b->context);
    first->run->stages.count = before.stages.count;
    first->run->tables.count = before.tables.count;
    for (size_t m = 0; m < count; m++) pool[m]->goes_alone = true;
    return KL_OK;
}

static kl_status prepare(bench *b, kl_arena *arena, const kl_assignment *a, const double *point, member *m) {
    if (!(b->current = m->run = KL_NEW(b->arena, kl_run_record))) return kl_failure(b->context);
    m->run->pipeline = b->project.pipeline;
    m->run->declined = b->project.is_alone; /* until it answers something */
    for (size_t i = 0; i < b->project.axis_count; i++)
        (void)KL_APPEND(b->arena, m->run->parameters, (kl_fact){b->project.axes[i]->name, {NULL, point[i]}});
    kl_status status = b->project.pose(&b->project, arena, a, point, &m->all);
    if (status == KL_OK && !a->topic_count && !b->project.is_checked) {
        KL_TRY(b->project.check(&m->all));
        b->project.is_checked = true;
    }
    for (size_t i = 0; status == KL_OK && i < m->all.count; i++)
        if (m->all.items[i].wanted.count) status = kl_problem_seal(m->all.items[i].problem);
    if (status == KL_OK) return KL_OK;
    m->all.count = 0;
    return record_fault(b, m);
}

/* Takes as many experiments from `*next` on as may be held at once. */
static kl_status run_some(bench *b, kl_arena *arena, const kl_assignment *a, size_t *next, kl_run_record **runs) {
    size_t room = a->count - *next < MOST_MEMBERS ? a->count - *next : MOST_MEMBERS, parts = 0, most = 0;
    member *members = KL_ARRAY(arena, member, room), *end = members, **pool = KL_ARRAY(arena, member *, room);
    if (!members || !pool) return kl_failure(b->context);
    for (; end < members + room && parts < MOST_PARTS; end++, ++*next) {
        KL_TRY(prepare(b, arena, a, a->points + *next * b->project.axis_count, end));
        runs[*next] = end->run;
        if (end->all.count > most) most = end->all.count;
        for (const kl_question *q = end->all.items; q != KL_END(end->all); q++)
            parts += q->problem->model->variables.count + q->problem->model->actions.count;
    }
    for (size_t index = 0; index < most; index++)
        for (member *m = members; m < end; m++)
            while (m->answered == index && index < m->all.count) KL_TRY(answer_next(b, m, end, pool));
    for (member *m = members; m < end; m++)
        if (m->run->declined) m->run->outcome = KL_RUN_FAILED;
    return KL_OK;
}

static void release_sayings(void *arena) {
    kl_context *context = kl_arena_context(arena);
    kl_arena_destroy(arena);
    kl_context_destroy(context);
}

kl_status kl_bench_run(kl_arena *arena, const kl_project *project, const kl_assignment *a, bool is_live,
                       kl_run_record **runs) {
    kl_context *context = kl_arena_context(arena), *own = kl_context_fork(context);
    bench b = {context, arena, *project, a, is_live, own ? kl_arena_create(own) : NULL, NULL};
    if (!b.sayings) return kl_context_destroy(own), kl_raise(context, KL_EXHAUSTED, KL_NOWHERE, "out of memory");
    if (!kl_arena_defer(arena, release_sayings, b.sayings)) return kl_failure(context);
    kl_context_divert(context, keep_message, &b);
    kl_status status = KL_OK;
    for (size_t next = 0; status == KL_OK && next < a->count;) {
        kl_arena *models = kl_arena_create(context);
        status = models ? run_some(&b, models, a, &next, runs) : kl_failure(context);
        kl_arena_destroy(models);
    }
    kl_context_divert(context, NULL, NULL);
    return status;
}

kl_status kl_project_solve(kl_arena *arena, const kl_project *project, const kl_assignment *assignment,
                           kl_run_record **runs) {
    return kl_bench_run(arena, project, assignment, true, runs);
}

const kl_problem *kl_bench_pose(kl_arena *arena, const kl_project *project, const kl_assignment *a, size_t index) {
    bench b = {.context = kl_arena_context(arena), .arena = arena, .project = *project};
    member *members = KL_ARRAY(arena, member, a->count), **pool = KL_ARRAY(arena, member *, a->count);
    if (!members || !pool || !a->count) return NULL;
    for (size_t i = 0; i < a->count; i++) {
        if (prepare(&b, arena, a, a->points + i * project->axis_count, pool[i] = &members[i]) != KL_OK) return NULL;
        if (index >= members[i].all.count)
            return kl_fail(b.context, KL_NOWHERE, "%s", b.current->reason ? b.current->reason : "no such model"), NULL;
    }
    return pool_question(pool, a->count, index, &(measure_list){0});
}
