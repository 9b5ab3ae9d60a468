/* The actions of a tree: failures, repairs, dependent failures, and the instant by which the gates follow. */
#include "scheme.h"

/* The tree settles before the instants of any model that it is joined to. Dependent failures have the ranks below. */
static const double TOP_RANK = 1e9;

typedef struct {
    const scheme *scheme;
    const extent *part;
    kl_model *model;
    double causes; /* of dependent failures, so far */
} stagehand;

static bool is_needed(const stagehand *h, const element *e) { return !h->part->needed || h->part->needed[e->index]; }

static const kl_code *set(pen p, const kl_code *variable, double value) {
    return against(p, KL_OP_ASSIGN, variable, value);
}

static kl_case *add_case(pen p, kl_action *action, const kl_code *probability, const kl_code *effect) {
    kl_case *item = kl_action_add_case(p.arena, action, p.span);
    if (item) item->probability = probability, item->effect = effect;
    return item;
}

static kl_action *add_action(const stagehand *h, const element *e, const char *part, const kl_code *enabled) {
    const char *name = part ? kl_arena_format(h->model->arena, "%s.%s", e->name, part) : e->name;
    kl_action *action = kl_model_add_action(h->model, name, e->span);
    if (action) action->enabled = enabled;
    return action;
}

static const kl_code *failure_of(const stagehand *h, pen p, const element *event) {
    const piece *own = piece_of(h->scheme, event);
    kl_codes steps = {0};
    add(p, &steps, set(p, own->failed, 1));
    if (own->memory) add(p, &steps, set(p, own->memory, 0));
    if (own->struck) add(p, &steps, set(p, own->struck, 0));
    if (h->part->aftermath) add(p, &steps, h->part->aftermath[event->index]);
    return over(p, KL_OP_BLOCK, steps);
}

static const kl_code *may_fail(pen p, const piece *own, const kl_code *cause) {
    const kl_code *needs = cause ? both(p, KL_OP_AND, cause, denied(p, own->failed)) : denied(p, own->failed);
    return own->allowed ? both(p, KL_OP_AND, needs, own->allowed) : needs;
}

static const kl_code *delay_of(pen p, kl_family family, const double *values) {
    return kl_code_delay(
        p.arena, p.span, family,
        (const kl_code *[]){kl_code_real(p.arena, p.span, values[0]), kl_code_real(p.arena, p.span, values[1])});
}

static kl_case *add_ageing(const stagehand *h, pen p, const element *event, const char *part, const kl_code *cause,
                           const kl_code *delay) {
    const piece *own = piece_of(h->scheme, event);
    if (own->liable) cause = cause ? both(p, KL_OP_AND, own->liable, cause) : own->liable;
    kl_action *action = add_action(h, event, part, may_fail(p, own, cause));
    if (!action || !delay) return NULL;
    action->delay = delay;
    if (own->bay && event->dormancy != 1)
        action->speed = kl_code_if(p.arena, p.span, own->bay->active, number(p, 1), number(p, event->dormancy));

    /* It keeps its age while a restriction holds it back. */
    if (own->allowed && delay->slot != KL_EXPONENTIAL)
        action->policy = number(p, KL_KEEP_DELAY | KL_KEEP_TASK | KL_KEEP_WORK);
    return add_case(p, action, NULL, NULL);
}

static void add_lifetime(const stagehand *h, pen p, const element *event) {
    const piece *own = piece_of(h->scheme, event);
    const kl_life *life = &event->life;
    const kl_code *delay = life->family == KL_ERLANG ? delay_of(p, KL_EXPONENTIAL, (double[]){life->parameters[1], 0})
                                                     : delay_of(p, life->family, life->parameters),
                  *ripe = NULL;
    if (own->memory) {
        const kl_code *early = delay;
        if (life->shift > 0)
            early = kl_code_if(p.arena, p.span, own->memory, delay,
                               delay_of(p, KL_DETERMINISTIC, (double[]){life->shift, 0}));
        ripe = against(p, KL_OP_EQUAL, own->memory, own->memory->type->upper);
        kl_case *step = add_ageing(h, p, event, "ages", denied(p, ripe), early);
        if (step) step->effect = against(p, KL_OP_INCREASE, own->memory, 1);
    }
    kl_case *end = add_ageing(h, p, event, NULL, ripe, delay);
    if (kl_case_add_label(p.arena, end, own->label)) end->effect = failure_of(h, p, event);
}

/* Holds while a dependency fails its events. */
static const kl_code *strikes(const scheme *s, pen p, const element *dependency) {
    const kl_code *toss = piece_of(s, dependency)->memory;
    return toss ? against(p, KL_OP_EQUAL, toss, HIT) : piece_of(s, trigger_of(dependency))->failed;
}

static void add_repair(const stagehand *h, pen p, const element *event) {
    const piece *own = piece_of(h->scheme, event);
    kl_codes needs = {0};
    add(p, &needs, own->failed);
    for (size_t i = 0; i < event->users.count; i++)
        if (fails_with(event, event->users.items[i]))
            add(p, &needs, denied(p, strikes(h->scheme, p, event->users.items[i])));
    kl_action *action = add_action(h, event, "repair", over(p, KL_OP_AND, needs));
    if (action) action->delay = delay_of(p, KL_EXPONENTIAL, (double[]){event->life.repair, 0});
    kl_case_add_label(p.arena, add_case(p, action, NULL, set(p, own->failed, 0)), own->label + 1);
}

/* Where no gate minds the order, each initial failure has its aftermath at once, which keeps the initial states few. */
static void add_start(const stagehand *h, pen p, const element *event) {
    const piece *own = piece_of(h->scheme, event);
    double share = event->life.share, initial = event->life.initial;
    if (initial == 0 && !own->liable) return;
    kl_action *choice = kl_model_add_choice(h->model, p.span);
    const kl_code *failure = own->struck          ? set(p, own->struck, 1)
                             : h->scheme->dynamic ? set(p, own->failed, 1)
                                                  : failure_of(h, p, event),
                  *liable = own->liable ? when(p, denied(p, own->failed), set(p, own->liable, 1)) : NULL;
    if (initial > 0)
        add_case(p, choice, kl_code_real(p.arena, p.span, share * initial),
                 liable ? both(p, KL_OP_BLOCK, liable, failure) : failure);
    add_case(p, choice, kl_code_real(p.arena, p.span, share * (1 - initial)), liable);
    if (share < 1) add_case(p, choice, kl_code_real(p.arena, p.span, 1 - share), NULL);
}

static void add_cause(stagehand *h, const element *event, const char *part, const kl_code *cause) {
    pen p = {h->model->arena, event->span};
    const piece *own = piece_of(h->scheme, event);
    kl_action *action = add_action(h, event, part, may_fail(p, own, cause));
    failure_order order = h->scheme->order;
    h->causes++;
    if (action)
        action->rank = number(p, TOP_RANK / 4 + (order == REVERSED                   ? h->causes
                                                 : order == UNORDERED && own->racing ? -TOP_RANK / 4
                                                                                     : -h->causes));
    kl_case_add_label(p.arena, add_case(p, action, NULL, failure_of(h, p, event)), own->label);
}

static void add_dependency(stagehand *h, const element *dependency) {
    pen p = {h->model->arena, dependency->span};
    const kl_code *toss = piece_of(h->scheme, dependency)->memory;
    if (toss) {
        kl_action *action = add_action(h, dependency, NULL,
                                       both(p, KL_OP_AND, piece_of(h->scheme, trigger_of(dependency))->failed,
                                            against(p, KL_OP_EQUAL, toss, UNTOSSED)));
        if (action) action->rank = number(p, TOP_RANK - 1 - dependency->index);
        add_case(p, action, kl_code_real(p.arena, p.span, dependency->probability), set(p, toss, HIT));
        add_case(p, action, NULL, set(p, toss, MISSED));
    }
    for (size_t i = 1; i < dependency->inputs.count; i++)
        if (is_needed(h, dependency->inputs.items[i].to))
            add_cause(h, dependency->inputs.items[i].to, dependency->name, strikes(h->scheme, p, dependency));
}

static void add_settling(const stagehand *h) {
    const scheme *s = h->scheme;
    const tree *t = s->tree;
    pen p = {h->model->arena, t->top->span};
    KL_VECTOR(size_t) rules = {0};
    kl_codes unmet = {0}, steps = {0};
    for (size_t i = 0; i < t->elements.count; i++)
        for (size_t r = s->pieces[i].first_rule; is_needed(h, t->elements.items[i]) && r < s->pieces[i].end_rule; r++)
            (void)KL_APPEND(p.arena, rules, r);
    for (size_t i = 0; i < s->bays.count; i++)
        if (is_needed(h, s->bays.items[i]->root)) (void)KL_APPEND(p.arena, rules, s->bays.items[i]->rule);
    for (size_t i = 0; i < rules.count; i++) {
        const rule *r = &s->rules.items[rules.items[i]];
        add(p, &unmet, both(p, KL_OP_UNEQUAL, r->variable, r->value));
        add(p, &steps, rule_statement(s, p, rules.items[i]));
    }
    kl_action *action = rules.count ? kl_model_add_action(h->model, "gates", p.span) : NULL;
    if (!action) return;
    action->enabled = over(p, KL_OP_OR, unmet);
    action->rank = number(p, TOP_RANK);
    add_case(p, action, NULL, over(p, KL_OP_BLOCK, steps));
}

kl_status add_actions(const scheme *s, const extent *part, kl_model *model) {
    const tree *t = s->tree;
    stagehand h = {s, part, model, 0};
    for (size_t i = 0; i < t->elements.count; i++) {
        const element *e = t->elements.items[i];
        pen p = {model->arena, e->span};
        if (e->kind != EVENT || !is_needed(&h, e)) continue;
        if (e->life.curve || e->life.unknown) {
            kl_properties_add(p.arena, &model->features, KL_FEATURE_CURVES);
            continue;
        }
        add_start(&h, p, e);
        if (e->life.family != KL_PASSIVE) add_lifetime(&h, p, e);
        if (e->life.repair > 0) add_repair(&h, p, e);
        if (s->pieces[i].struck) add_cause(&h, e, "at_start", s->pieces[i].struck);
    }
    for (size_t i = 0; i < t->dependencies.count; i++)
        if (is_needed(&h, t->dependencies.items[i])) add_dependency(&h, t->dependencies.items[i]);
    pen p = {model->arena, t->top->span};
    if (part->aftermath) add_case(p, kl_model_add_choice(model, p.span), NULL, part->opening);
    else add_settling(&h);
    return kl_fault_status(kl_arena_context(model->arena));
}
