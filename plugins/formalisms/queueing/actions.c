/* Makes an exponential action of each route. Its code reads the sender first, which marks that as the active party. */
#include "network.h"

#include <klein/delay.h>

typedef struct {
    const network *network;
    kl_span span;
    kl_case *item;
    kl_codes guards, effects;
} draft;

static const kl_code *with_number(const draft *d, kl_op op, const kl_code *code, double number) {
    return kl_code_binary(d->network->arena, d->span, op, code, kl_code_number(d->network->arena, d->span, number));
}

static bool add_event(const draft *d, const stop *s, uint32_t event) {
    kl_arena *arena = d->network->arena;
    return kl_case_add_label(arena, d->item, s->node->first_label + event) &&
           (!s->scope || event >= CLASS_EVENTS || kl_case_add_label(arena, d->item, s->first_label + event));
}

/* A job that is lost is no action of its own, so that the sender behaves alike whatever it finds. */
static bool admit(draft *d, const stop *to, bool is_return) {
    kl_arena *arena = d->network->arena;
    const node *station = to->node;
    const kl_code *amount = kl_code_number(arena, d->span, 1);
    if (!is_return && can_refuse(station)) {
        const kl_code *has_room = with_number(d, KL_OP_LESS, station->jobs, station->capacity);
        if (!station->blocks) amount = has_room;
        else if (!KL_APPEND(arena, d->guards, has_room)) return false;
    }
    return add_event(d, to, is_return ? AGAIN : ARRIVE) &&
           (is_return ||
            KL_APPEND(arena, d->effects, kl_code_binary(arena, d->span, KL_OP_INCREASE, to->jobs, amount)));
}

static bool send_signal(draft *d, const node *station, bool flushes) {
    kl_arena *arena = d->network->arena;
    for (const stop *s = station->stops; s < station->stops + d->network->classes.count; s++) {
        if (!s->is_reached) continue;
        const kl_code *left = flushes ? kl_code_number(arena, d->span, 0)
                                      : with_number(d, KL_OP_MAX, with_number(d, KL_OP_SUM, s->jobs, -1), 0);
        if (!KL_APPEND(arena, d->effects, kl_code_binary(arena, d->span, KL_OP_ASSIGN, s->jobs, left))) return false;
    }
    return add_event(d, station->stops, flushes ? FLUSH : KILL);
}

static const char *route_name(kl_arena *arena, const stop *from, const route *r) {
    const char *part = from->group->name, *verb = r->kind == QN_TO ? "to" : r->kind == QN_KILL ? "kill" : "flush";
    return kl_arena_format(arena, "%s%s%s.%s%s%s", from->node->name, part ? "." : "", part ? part : "",
                           r->target ? verb : "leave", r->target ? "." : "", r->target ? r->target->name : "");
}

static bool add_route(const network *n, const stop *from, const route *r) {
    kl_arena *arena = n->arena;
    const node *sender = from->node;
    kl_action *action = kl_model_add_action(n->model, route_name(arena, from, r), r->span);
    draft d = {.network = n, .span = r->span, .item = kl_action_add_case(arena, action, r->span)};
    if (!action || !d.item || !add_event(&d, from, DONE)) return false;
    const kl_code *rate = kl_code_real(arena, r->span, from->service.rate * r->probability);
    bool is_return = r->kind == QN_TO && r->target == sender;
    if (!sender->is_source) {
        if (sender->servers > 1 || sender->classes > 1)
            rate = kl_code_binary(arena, r->span, KL_OP_MULTIPLY, rate, busy_servers(arena, from));
        if (!KL_APPEND(arena, d.guards, with_number(&d, KL_OP_GREATER, from->jobs, 0)) ||
            (!is_return && !KL_APPEND(arena, d.effects, with_number(&d, KL_OP_INCREASE, from->jobs, -1))))
            return false;
    }
    if (r->target && !(r->kind == QN_TO ? admit(&d, &r->target->stops[from->group->number], is_return)
                                        : send_signal(&d, r->target, r->kind == QN_FLUSH)))
        return false;
    if (d.guards.count) action->enabled = kl_code_apply(arena, r->span, KL_OP_AND, d.guards.count, d.guards.items);
    action->delay = kl_code_delay(arena, r->span, KL_EXPONENTIAL, &rate);
    d.item->effect = kl_code_apply(arena, r->span, KL_OP_BLOCK, d.effects.count, d.effects.items);
    return kl_fault_status(n->context) == KL_OK;
}

kl_status add_actions(const network *n) {
    for (size_t i = 0; i < n->reached.count; i++) {
        const stop *s = n->reached.items[i];
        for (size_t k = 0; k < s->service.routes.count; k++) {
            if (n->model->actions.count % 256 == 0) KL_TRY(kl_poll(n->context, "making routes: `%s`", s->node->name));
            if (!add_route(n, s, &s->service.routes.items[k])) return kl_failure(n->context);
        }
    }
    return KL_OK;
}
