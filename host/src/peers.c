/* Makes this process one of several that a runner spans: the one that leads, or one that serves it. */
#include "session.h"

typedef struct {
    kl_peer table;
    kl_host *host;
    desk desk;
    KL_VECTOR(kl_message) held; /* until it is known which process leads */
    int (*lead)(kl_host *host, const void *data);
    const void *data;
} peer;

static bool hold(void *data, kl_severity severity, kl_span where, const char *text) {
    peer *p = data;
    kl_message message = {.severity = severity, .where = where, .text = kl_arena_format(p->host->arena, "%s", text)};
    return !message.text || !KL_APPEND(p->host->arena, p->held, message);
}

static int take_lead(const kl_peer *self) {
    const peer *p = (const peer *)self;
    for (size_t i = 0; i < p->held.count; i++)
        kl_say(p->host->context, p->held.items[i].severity, p->held.items[i].where, "%s", p->held.items[i].text);
    return p->lead(kl_fault_status(p->host->context) == KL_OK ? p->host : NULL, p->data);
}

static kl_status fulfil(const kl_peer *self, kl_context *context, kl_parcel order, kl_buffer *reply) {
    return kl_project_fulfil(context, &((const peer *)self)->desk.project, order, reply);
}

static kl_assistant *assist(const kl_peer *self, kl_arena *arena, kl_parcel address) {
    return desk_visit(&((const peer *)self)->desk, arena, address);
}

/* It is looked for even after a fault, which stays, so that one process can tell that for all. */
static const plugin *find_runner(kl_host *host) {
    kl_status status = kl_fault_status(host->context);
    kl_span where = kl_fault_span(host->context);
    const char *reason = kl_arena_format(host->arena, "%s", kl_fault_reason(host->context));
    if (!reason) return NULL;
    kl_fault_clear(host->context);
    const plugin *runner = host->catalog.trial || settings_find_plugins(host) == KL_OK ? solve_find_runner(host) : NULL;
    kl_fault_clear(host->context);
    if (status != KL_OK) kl_raise(host->context, status, where, "%s", reason);
    return runner;
}

int kl_host_join(kl_context *context, const kl_request *request, int (*lead)(kl_host *host, const void *data),
                 const void *data) {
    kl_host *host = host_create(context, request);
    if (!host) return lead(NULL, data);
    peer p = {{.lead = take_lead, .fulfil = fulfil, .assist = assist}, host, .lead = lead, .data = data};
    kl_context_divert(context, hold, &p);
    if (host_set_up(host) == KL_OK && solve_open_desk(&p.desk, host) == KL_OK)
        p.table.identity = describe_request(host, true);
    const plugin *runner = find_runner(host);
    kl_context_divert(context, NULL, NULL);
    p.table.has_threads = settings_value(host, "--threads", host->request.threads, "run", "threads").source != NULL;
    p.table.has_memory = settings_value(host, "--memory", host->request.memory, "run", "memory").source != NULL;
    host->helpers = runner ? runner->runner.helpers : NULL;
    p.desk.project.has_helpers = host->helpers != NULL;
    int status = runner && runner->runner.join ? runner->runner.join(context, &p.table) : take_lead(&p.table);
    kl_host_close(host);
    return status;
}
