/* Splits the feeds into strongly connected parts, and puts those in order. */
#include "connected.h"

#include <klein/source.h>

#include <string.h>

typedef struct {
    cohort *c;
    kl_arena *arena;
    size_t count;
    bool *needs;    /* [i * count + j]: feed i rests on feed j, directly or not */
    bool *is_open;  /* for each feed: it is needed, and in no part yet */
    bool *is_taken; /* for each topic */
} graph;

static kl_status find_sources(cohort *c) {
    const connection *whole = c->whole;
    if (!(c->sources = KL_ARRAY(whole->arena, size_t, whole->feeds.count))) return kl_failure(whole->context);
    for (size_t i = 0; i < whole->feeds.count; i++) {
        kl_span name = whole->feeds.items[i].measure;
        const kl_topic *topic = kl_survey_find(whole->arena, c->survey, name);
        if (!topic && strcspn(kl_span_text(name), "(+-*/ ") < name.length)
            return kl_fault_append(whole->context, "; a feed takes a name, so define this in [measures]");
        if (!topic) return kl_failure(whole->context);
        while (c->survey->topics.items[c->sources[i]] != topic) c->sources[i]++;
    }
    return KL_OK;
}

/* Warshall's closure. */
static kl_status find_needs(const graph *g) {
    const cohort *c = g->c;
    size_t n = g->count;
    for (size_t i = 0; i < n * n; i++) g->needs[i] = topic_reads(c, c->sources[i / n], i % n);
    for (size_t k = 0; k < n; k++) {
        KL_TRY(kl_poll(c->whole->context, "ordering the models"));
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; g->needs[i * n + k] && j < n; j++) g->needs[i * n + j] |= g->needs[k * n + j];
    }
    for (size_t t = 0; t < c->survey->topics.count; t++)
        for (size_t i = 0; c->survey->topics.items[t]->is_asked && i < n; i++)
            for (size_t j = 0; topic_reads(c, t, i) && j < n; j++) g->is_open[j] |= j == i || g->needs[i * n + j];
    return KL_OK;
}

/* Whether a feed waits for nothing outside its own cycle. */
static bool is_ready(const graph *g, size_t i) {
    for (size_t j = 0; j < g->count; j++)
        if (g->is_open[j] && g->needs[i * g->count + j] && !g->needs[j * g->count + i]) return false;
    return g->is_open[i];
}

static void take_topic(const graph *g, part *p, size_t topic) {
    if (!g->is_taken[topic]) (void)KL_APPEND(g->arena, p->topics, topic);
    g->is_taken[topic] = true;
}

/* All the ready feeds that are in no cycle, or else one ready cycle. */
static void choose_feeds(const graph *g, part *p) {
    size_t n = g->count, first = 0;
    for (size_t i = 0; i < n; i++)
        if (!g->needs[i * n + i] && is_ready(g, i)) (void)KL_APPEND(g->arena, p->feeds, i);
    while (first < n && !is_ready(g, first)) first++;
    p->is_cycle = p->feeds.count == 0 && first < n;
    for (size_t j = 0; p->is_cycle && j < n; j++)
        if (g->is_open[j] && g->needs[first * n + j]) (void)KL_APPEND(g->arena, p->feeds, j);
    for (size_t i = 0; i < p->feeds.count; i++) take_topic(g, p, g->c->sources[p->feeds.items[i]]);
}

/* A measure that was asked for goes along with feeds from its model, so that the model is solved once. */
static bool goes_along(const graph *g, const part *p, size_t topic) {
    const kl_topic *const *topics = g->c->survey->topics.items;
    bool shares = p->feeds.count == 0;
    for (size_t j = 0; j < g->count; j++)
        if (g->is_open[j] && topic_reads(g->c, topic, j)) return false;
    for (size_t i = 0; i < p->topics.count; i++)
        shares |= strcmp(topics[p->topics.items[i]]->model, topics[topic]->model) == 0;
    return shares && topics[topic]->is_asked;
}

kl_status order_parts(cohort *c) {
    kl_arena *arena = c->whole->arena;
    size_t n = c->whole->feeds.count, topics = c->survey->topics.count;
    graph g = {c, arena, n, KL_ARRAY(arena, bool, n *n), KL_ARRAY(arena, bool, n), KL_ARRAY(arena, bool, topics)};
    if (!g.needs || !g.is_open || !g.is_taken) return kl_failure(c->whole->context);
    KL_TRY(find_sources(c));
    KL_TRY(find_needs(&g));
    for (bool more = true; more;) {
        part p = {0};
        choose_feeds(&g, &p);
        for (size_t t = 0; !p.is_cycle && t < topics; t++)
            if (goes_along(&g, &p, t)) take_topic(&g, &p, t);
        for (size_t i = 0; i < p.feeds.count; i++) g.is_open[p.feeds.items[i]] = false;
        more = p.feeds.count > 0;
        if (more || p.topics.count) (void)KL_APPEND(arena, c->parts, p);
        KL_TRY(kl_poll(c->whole->context, "ordering the models"));
        KL_TRY(kl_fault_status(c->whole->context));
    }
    return KL_OK;
}
