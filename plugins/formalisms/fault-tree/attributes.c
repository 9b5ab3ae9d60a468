/* The attributes of a basic event, such as `lambda=1e-3 dorm=0`. */
#include "notation.h"

#include <math.h>

enum { PHASE_LIMIT = 1000000 };

typedef enum {
    PROB,
    RELIABILITY,
    LAMBDA,
    PHASES,
    SHAPE,
    RATE,
    SCALE,
    MEAN,
    STDDEV,
    DORM, /* from here on they belong to no law */
    REPAIR,
    COV,
    RES,
    REPL,
    INTERVAL,
    ATTRIBUTES
} attribute;

static const struct {
    const char *name;
    number_range range;
    attribute law; /* the first attribute of the law that it belongs to */
} TABLE[ATTRIBUTES] = {
    [PROB] = {"prob", PROBABILITY, PROB},
    [RELIABILITY] = {"reliability", PROBABILITY, RELIABILITY},
    [LAMBDA] = {"lambda", NOT_NEGATIVE, LAMBDA},
    [PHASES] = {"phases", FINITE, LAMBDA},
    [SHAPE] = {"shape", POSITIVE, SHAPE},
    [RATE] = {"rate", POSITIVE, SHAPE},
    [SCALE] = {"scale", POSITIVE, SHAPE},
    [MEAN] = {"mean", FINITE, MEAN},
    [STDDEV] = {"stddev", POSITIVE, MEAN},
    [DORM] = {"dorm", NOT_NEGATIVE, ATTRIBUTES},
    [REPAIR] = {"repair", NOT_NEGATIVE, ATTRIBUTES},
    [COV] = {"cov", PROBABILITY, ATTRIBUTES},
    [RES] = {"res", PROBABILITY, ATTRIBUTES},
    [REPL] = {"repl", FINITE, ATTRIBUTES},
    [INTERVAL] = {"interval", FINITE, ATTRIBUTES},
};

typedef struct {
    const kl_syntax *given[ATTRIBUTES]; /* fields */
    double value[ATTRIBUTES];
    attribute first;     /* the first that was given of those that belong to a law */
    const char *opening; /* its name */
} description;

const kl_syntax *attributes_parse(notation *n) {
    kl_parser *p = n->parser;
    kl_syntax *list = kl_syntax_create(p, KL_SYNTAX_RECORD, kl_parser_peek(p, 0).span);
    while (list) {
        kl_syntax *field = kl_parse_name(p, "an attribute such as `lambda=0.001`");
        if (!field || !kl_parser_expect(p, "=")) return NULL;
        field->kind = KL_SYNTAX_FIELD;
        list = kl_syntax_add(p, list, kl_syntax_attach(p, field, kl_parse_expression(p)));
        kl_token next = kl_parser_peek(p, 0);
        if (!list || next.kind != KL_TOKEN_NAME) break;

        /* Without `=`, a name on another line is likelier to start a statement. */
        if (!kl_token_is(kl_parser_peek(p, 1), "=") && notation_breaks_line(field->span, next.span)) break;
    }
    return list;
}

static attribute find(notation *n, const kl_syntax *field) {
    for (attribute a = 0; a < ATTRIBUTES; a++)
        if (kl_span_is(field->span, TABLE[a].name) && (a != RELIABILITY || n->has_reliability)) return a;
    kl_spelling spelling = {.wanted = field->name};
    for (attribute a = 0; a <= REPAIR; a++)
        if (a != RELIABILITY || n->has_reliability) kl_spelling_offer(&spelling, TABLE[a].name);
    kl_fail(n->context, field->span, "unknown attribute `%s`", field->name);
    if (spelling.best) kl_spelling_suggest(n->context, &spelling);
    else
        kl_fault_append(n->context, "; there are %sprob, lambda, phases, shape, scale, mean, stddev, dorm and repair",
                        n->has_reliability ? "reliability, " : "");
    return ATTRIBUTES;
}

static kl_status note(notation *n, description *d, const kl_syntax *field) {
    attribute a = find(n, field);
    if (a == ATTRIBUTES) return kl_failure(n->context);
    if (a == INTERVAL)
        return kl_fail(n->context, field->span, "`interval` is for inspections, which are not supported");
    attribute slot = a == SCALE ? RATE : a;
    if (d->given[slot])
        return kl_fail(n->context, field->span, "`%s` is given twice%s", field->name,
                       slot == RATE ? ": `rate` and `scale` both give the Weibull scale" : "");
    if (a < DORM && d->first == ATTRIBUTES) d->first = slot, d->opening = TABLE[a].name;
    if (a < DORM && TABLE[a].law != TABLE[d->first].law)
        return kl_fail(n->context, field->span, "`%s` and `%s` belong to different failure laws, but an event has one",
                       d->opening, field->name);
    d->given[slot] = field;
    KL_TRY(notation_number(n, field->items[0], TABLE[a].name, TABLE[a].range, &d->value[slot]));
    if (a == REPL && d->value[a] != 1)
        return kl_fail(n->context, field->span, "`repl` other than 1 is not supported: write an event for each copy");
    if ((a == COV || a == RES) && d->value[a] != 0)
        kl_say(n->context, KL_WARNING, field->span, "`%s` is ignored: %s is not modelled", field->name,
               a == COV ? "coverage" : "restoration");
    return KL_OK;
}

static kl_status need(notation *n, const description *d, attribute a, const char *what) {
    const kl_syntax *first = d->given[d->first];
    return d->given[a] ? KL_OK : kl_fail(n->context, first->span, "`%s` needs %s", first->name, what);
}

static void set_family(kl_life *life, kl_family family, double first, double second) {
    life->family = family;
    life->parameters[0] = first;
    life->parameters[1] = second;
}

static kl_status set_erlang(notation *n, const description *d, kl_life *life) {
    uint32_t phases = 1;
    KL_TRY(need(n, d, LAMBDA, "`lambda`, the rate of each phase"));
    if (d->given[PHASES]) KL_TRY(notation_whole(n, d->given[PHASES]->items[0], "`phases`", 1, PHASE_LIMIT, &phases));
    if (d->value[LAMBDA] == 0) return KL_OK; /* it can still fail by a dependency, and be repaired */
    if (phases == 1) set_family(life, KL_EXPONENTIAL, d->value[LAMBDA], 0);
    else set_family(life, KL_ERLANG, phases, d->value[LAMBDA]);
    return KL_OK;
}

static kl_status set_weibull(notation *n, const description *d, kl_life *life) {
    KL_TRY(need(n, d, SHAPE, "`shape`: it is the scale of a Weibull law, and a constant failure rate is `lambda`"));
    KL_TRY(need(n, d, RATE, "`scale`"));
    if (d->value[SHAPE] == 1 && isfinite(1 / d->value[RATE])) set_family(life, KL_EXPONENTIAL, 1 / d->value[RATE], 0);
    else set_family(life, KL_WEIBULL, d->value[SHAPE], d->value[RATE]);
    return KL_OK;
}

kl_status attributes_apply(notation *n, const kl_syntax *list, element *event) {
    description d = {.value[DORM] = 1, .first = ATTRIBUTES};
    for (size_t i = 0; i < list->count; i++) KL_TRY(note(n, &d, list->items[i]));
    if (d.first == ATTRIBUTES)
        return kl_fail(n->context, list->span, "`%s` has no failure law: give it `lambda`, `prob`, `shape` or `mean`",
                       event->name);
    kl_life *life = &event->life;
    event->dormancy = d.value[DORM];
    life->repair = d.value[REPAIR];
    switch (TABLE[d.first].law) {
    case LAMBDA: return set_erlang(n, &d, life);
    case SHAPE: return set_weibull(n, &d, life);
    case MEAN:
        KL_TRY(need(n, &d, MEAN, "`mean`"));
        KL_TRY(need(n, &d, STDDEV, "`stddev`"));
        set_family(life, KL_LOGNORMAL, d.value[MEAN], d.value[STDDEV]);
        return KL_OK;
    default:
        if (life->repair > 0)
            return kl_fail(n->context, d.given[REPAIR]->span, "`repair` cannot go with `%s`, which is a constant",
                           d.opening);
        life->initial = d.first == PROB ? d.value[PROB] : 1 - d.value[RELIABILITY];
        return KL_OK;
    }
}
