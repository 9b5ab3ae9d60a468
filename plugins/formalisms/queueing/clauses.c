/* Reads the body of a station or a source, and checks each clause alone. */
#include "network.h"

#include <math.h>
#include <string.h>

typedef struct {
    network *network;
    node *node;
    service *service; /* the node's common one, or that of a class */
} place;

static kl_status read_number(const network *n, kl_symbol *scope, const kl_syntax *syntax, double *value) {
    return kl_translate_constant(n->translator, scope, syntax, value) ? KL_OK : kl_failure(n->context);
}

static kl_status refuse(const place *p, const kl_syntax *syntax, const char *what, double value, const char *rule) {
    return kl_fail(p->network->context, syntax->span, "in `%s`, %s is %s, but must be %s", p->node->name, what,
                   kl_number_text(value).text, rule);
}

static kl_status note_once(const place *p, const kl_syntax *clause, const char *word, kl_span *written) {
    if (written->source) return kl_fail(p->network->context, clause->span, "`%s` has `%s` twice", p->node->name, word);
    *written = clause->span;
    return KL_OK;
}

static kl_status read_route(const place *p, kl_symbol *scope, const kl_syntax *clause) {
    const network *n = p->network;
    const kl_syntax *path = clause->items[0], *chance = clause->items[1];
    const kl_symbol *target = kl_translate(n->translator, scope, path, NULL);
    if (!target) return kl_failure(n->context);
    route r = {clause->kind, clause->span, target->kind == KL_SYMBOL_SCOPE ? target->data : NULL, 0,
               chance->kind == KL_SYNTAX_NOTHING};
    if (!r.target || r.target->is_source)
        return kl_fail(n->context, path->span, "`%.*s` is %s", KL_QUOTE(path->span),
                       target->kind == KL_SYMBOL_ARRAY ? "an array: add an index"
                       : r.target                      ? "a source, and only a station takes jobs"
                                                       : "not a station");
    if (!r.takes_rest) KL_TRY(read_number(n, scope, chance, &r.probability));
    if (!(r.probability >= 0 && r.probability <= 1))
        return refuse(p, chance, "this probability", r.probability, "from 0 to 1");
    r.target->is_named = true;
    return KL_APPEND(n->arena, p->service->routes, r) ? KL_OK : kl_failure(n->context);
}

static kl_status read_value(const place *p, kl_symbol *scope, const kl_syntax *clause) {
    const kl_syntax *syntax = clause->items[0];
    double value;
    KL_TRY(read_number(p->network, scope, syntax, &value));
    if (clause->kind == QN_RATE) {
        bool may_rest = p->node->is_source;
        if (!isfinite(value) || value < 0 || (value == 0 && !may_rest))
            return refuse(p, syntax, "the rate", value, may_rest ? "finite and not negative" : "finite and above 0");
        p->service->rate = value;
        return note_once(p, clause, "rate", &p->service->rate_span);
    }
    if (clause->kind == QN_POPULATION) {
        if (!kl_number_is_whole(value) || value < 0)
            return refuse(p, syntax, "the population", value, "a whole number from 0");
        if (p->service == &p->node->common && p->network->classes.count > 1)
            return kl_fail(p->network->context, clause->span,
                           "say which class these jobs have, as in `class %s { population ...; }`",
                           p->network->classes.items[0]->name);
        p->service->population = value;
        return note_once(p, clause, "population", &p->service->population_span);
    }
    bool is_servers = clause->kind == QN_SERVERS;
    if (!(value >= 1) || (!kl_number_is_whole(value) && !isinf(value)))
        return refuse(p, syntax, is_servers ? "the number of servers" : "the capacity", value,
                      "a whole number from 1, or `inf`");
    *(is_servers ? &p->node->servers : &p->node->capacity) = value;
    if (is_servers) return note_once(p, clause, "servers", &p->node->servers_span);
    p->node->blocks = strcmp(clause->name, "blocking") == 0;
    return note_once(p, clause, "capacity", &p->node->capacity_span);
}

static bool visit_clause(void *data, kl_symbol *scope, const kl_syntax *clause);

static kl_status read_class(const place *p, kl_symbol *scope, const kl_syntax *clause) {
    network *n = p->network;
    const kl_syntax *path = clause->items[0];
    const kl_symbol *named = kl_translate(n->translator, scope, path, NULL);
    if (named && named->kind != KL_SYMBOL_OTHER)
        return kl_fail(n->context, path->span, "`%.*s` is not a class", KL_QUOTE(path->span));
    if (!named) return kl_failure(n->context);
    place inner = {n, p->node, &p->node->stops[((const job_class *)named->data)->number].service};
    return unroll(n->translator, scope, clause->items[1], visit_clause, &inner) ? KL_OK : kl_failure(n->context);
}

static kl_status read_clause(const place *p, kl_symbol *scope, const kl_syntax *clause) {
    kl_context *context = p->network->context;
    if (clause->kind <= QN_FLUSH) return read_route(p, scope, clause);
    if (clause->kind >= QN_SERVERS && p->service != &p->node->common)
        return kl_fail(context, clause->span, "a `class` block holds only a rate, a population and routes");
    if (clause->kind == QN_FOR_CLASS) return read_class(p, scope, clause);
    if (clause->kind != QN_RATE && p->node->is_source)
        return kl_fail(context, clause->span, "a source holds no jobs, so it has only a rate and routes");
    if (clause->kind == QN_SHARING) return note_once(p, clause, "sharing", &p->node->sharing_span);
    return read_value(p, scope, clause);
}

static bool visit_clause(void *data, kl_symbol *scope, const kl_syntax *clause) {
    return read_clause(data, scope, clause) == KL_OK;
}

kl_status read_clauses(network *n, node *own) {
    own->servers = 1;
    own->capacity = INFINITY;
    if (!(own->stops = KL_ARRAY(n->arena, stop, n->classes.count))) return kl_failure(n->context);
    for (size_t k = 0; k < n->classes.count; k++) {
        if (!kl_translator_expand(n->translator, own->span)) return kl_failure(n->context);
        own->stops[k] = (stop){.node = own, .group = n->classes.items[k]};
    }

    place top = {n, own, &own->common};
    return unroll(n->translator, own->outer, own->body, visit_clause, &top) ? KL_OK : kl_failure(n->context);
}
