/* Turns experiments into jobs for a runner, and collects their records. A job is a group of experiments. Its messages
 * are shown in the jobs' order, and it goes into the journal as soon as it is done. */
#include "conduct.h"

#include <internal/journal.h>

#include <math.h>
#include <pthread.h>

typedef struct {
    KL_VECTOR(size_t) members;
    KL_VECTOR(double) points;
    KL_VECTOR(const char *) keys; /* in the journal */
    kl_buffer reply;
} job;

typedef struct {
    kl_jobs table;
    kl_context *context;
    kl_arena *arena; /* for the records */
    kl_project *project;
    const kl_assignment *whole;
    job *jobs;
    bool is_quiet;
    pthread_mutex_t *lock; /* guards the replies, the journal and `told` */
    size_t *told;
} batch;

/* A fault that came before any model could be built is told without the point, so that it is told once. */
static void tell_one(const kl_project *project, kl_context *context, const kl_run_record *run,
                     const kl_message *message) {
    kl_buffer text = {.context = context};
    for (size_t i = 0;
         message->is_outcome && project->is_checked && i < run->parameters.count && i < project->axis_count; i++) {
        kl_fact set = run->parameters.items[i];
        if (project->axes[i]->is_varied && !isnan(set.value.number))
            kl_buffer_print(&text, "%s %s = %s", text.length ? "," : "with", set.name,
                            kl_number_text(set.value.number).text);
    }
    kl_say(context, message->severity, message->where, "%s%s%s", kl_buffer_text(&text), text.length ? ": " : "",
           message->text);
    kl_buffer_free(&text);
}

void kl_project_tell(kl_context *context, const kl_project *project, const kl_run_record *run) {
    for (size_t i = 0; i < run->messages.count; i++) {
        if (!run->messages.items[i]->was_shown) tell_one(project, context, run, run->messages.items[i]);
        run->messages.items[i]->was_shown = true;
    }
}

/* Shows what is due, or with no context only notes that it was shown. */
static void tell_due(const batch *b, kl_context *context, const kl_run_record *run, bool was_live) {
    for (size_t i = 0; i < run->messages.count; i++) {
        kl_message *message = run->messages.items[i];
        message->was_shown = !message->is_outcome || !b->is_quiet;
        if (context && message->was_shown && (message->is_outcome || !was_live))
            tell_one(b->project, context, run, message);
    }
}

static kl_run_record **read_reply(kl_arena *arena, const job *j, kl_parcel reply) {
    kl_run_record **runs = arena ? KL_ARRAY(arena, kl_run_record *, j->members.count) : NULL;
    for (size_t i = 0; runs && i < j->members.count; i++)
        if (!(runs[i] = kl_parcel_get_run(arena, &reply))) return NULL;
    return runs;
}

static kl_status accept_reply(const batch *b, kl_arena *arena, job *j, kl_parcel reply, bool was_live) {
    kl_context *context = kl_arena_context(arena);
    kl_run_record **runs = read_reply(arena, j, reply);
    if (!runs) return kl_failure(context);
    if (b->project->journal)
        KL_TRY(kl_journal_add(b->project->journal, context, j->keys.items, runs, j->members.count));
    kl_buffer_free(&j->reply);
    j->reply = (kl_buffer){.context = context};
    kl_buffer_add(&j->reply, reply.bytes, reply.length);
    for (; !j->reply.failed && *b->told < b->table.count && b->jobs[*b->told].reply.length; ++*b->told) {
        const job *due = &b->jobs[*b->told];
        if (!(runs = read_reply(arena, due, kl_parcel_of(&due->reply)))) return kl_failure(context);
        for (size_t i = 0; i < due->members.count; i++) tell_due(b, context, runs[i], was_live);
    }
    return kl_fault_status(context);
}

static kl_status hand_in(const batch *b, kl_context *context, size_t index, kl_parcel reply, bool was_live) {
    kl_arena *arena = kl_arena_create(context);
    if (!arena) return kl_failure(context);
    pthread_mutex_lock(b->lock);
    kl_status status = accept_reply(b, arena, &b->jobs[index], reply, was_live);
    pthread_mutex_unlock(b->lock);
    kl_arena_destroy(arena);
    return status;
}

static kl_status deliver(const kl_jobs *self, kl_context *context, size_t index, kl_parcel reply) {
    return hand_in((const batch *)self, context, index, reply, false);
}

static kl_assignment part_of(const batch *b, size_t index) {
    const job *j = &b->jobs[index];
    const double *points = j->points.count ? j->points.items : b->whole->points; /* not NULL, even with no axis */
    return (kl_assignment){b->whole->topics, b->whole->topic_count, points, j->members.count};
}

static void order(const kl_jobs *self, size_t index, kl_buffer *out) {
    kl_assignment part = part_of((const batch *)self, index);
    kl_order_write(out, ((const batch *)self)->project, &part);
}

static kl_status work(const kl_jobs *self, kl_context *context, size_t index) {
    const batch *b = (const batch *)self;
    kl_assignment part = part_of(b, index);
    kl_buffer reply = {.context = context};
    kl_status status = kl_order_reply(context, b->project, &part, self->count == 1, &reply);
    if (status == KL_OK) status = hand_in(b, context, index, kl_parcel_of(&reply), self->count == 1);
    kl_buffer_free(&reply);
    return status;
}

/* Journals store these, so their form must never change. */
static const char *key_of(const kl_project *project, kl_arena *arena, const kl_assignment *a, const double *point) {
    kl_buffer key = {.context = kl_arena_context(arena)};
    for (size_t i = 0; i < project->axis_count; i++)
        kl_buffer_print(&key, "%s=%s\n", project->axes[i]->name, kl_number_text(point[i]).text);
    for (size_t i = 0; i < a->topic_count; i++)
        kl_buffer_print(&key, "%s\n%s\n", a->topics[i]->model, a->topics[i]->measure);
    const char *kept = kl_arena_format(arena, "%s", kl_buffer_text(&key));
    kl_buffer_free(&key);
    return kept;
}

/* What the journal has needs no job. */
static kl_status make_jobs(batch *b, kl_arena *arena, kl_run_record **runs) {
    kl_project *project = b->project;
    const kl_assignment *a = b->whole;
    size_t *groups = KL_ARRAY(arena, size_t, a->count);
    job **of_group = KL_ARRAY(arena, job *, a->count);
    if (!groups || !of_group || !(b->jobs = KL_ARRAY(arena, job, a->count))) return kl_failure(b->context);
    KL_TRY(kl_groups_find(b->context, project, a, groups));
    for (size_t i = 0; i < a->count; i++) {
        const double *point = a->points + i * project->axis_count;
        const char *key = project->journal ? key_of(project, arena, a, point) : NULL;
        if ((runs[i] = key ? kl_journal_find(project->journal, key) : NULL)) {
            tell_due(b, b->context, runs[i], false);
            continue;
        }
        job *j = of_group[groups[i]] = of_group[groups[i]] ? of_group[groups[i]] : &b->jobs[b->table.count++];
        (void)(KL_APPEND(arena, j->members, i) && (!key || KL_APPEND(arena, j->keys, key)));
        for (size_t k = 0; k < project->axis_count; k++) (void)KL_APPEND(arena, j->points, point[k]);
        KL_TRY(kl_fault_status(b->context));
    }
    return KL_OK;
}

static kl_status collect(const batch *b, const job *j, kl_run_record **runs) {
    if (!j->reply.length)
        return kl_fail(b->context, KL_NOWHERE, "the runner `%s` left an experiment out", b->project->runner_name);
    kl_run_record **own = read_reply(b->arena, j, kl_parcel_of(&j->reply));
    for (size_t i = 0; own && i < j->members.count; i++) tell_due(b, NULL, runs[j->members.items[i]] = own[i], false);
    return own ? KL_OK : kl_failure(b->context);
}

kl_status kl_project_dispatch(kl_arena *arena, kl_project *project, const kl_assignment *assignment, bool is_quiet,
                              kl_run_record **runs) {
    kl_context *context = kl_arena_context(arena);
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    batch b = {{.work = work, .order = order, .deliver = deliver},
               context,
               arena,
               project,
               assignment,
               NULL,
               is_quiet,
               &lock,
               &(size_t){0}};
    kl_arena *scratch = kl_arena_create(context);
    kl_status status = scratch ? make_jobs(&b, scratch, runs) : kl_failure(context);
    if (status == KL_OK && b.table.count) status = project->runner->run(context, &b.table);
    for (size_t i = 0; i < b.table.count; i++) {
        if (status == KL_OK) status = collect(&b, &b.jobs[i], runs);
        kl_buffer_free(&b.jobs[i].reply);
    }
    kl_arena_destroy(scratch);
    return status;
}
