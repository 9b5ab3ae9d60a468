/* sync: models whose actions complete together. */
#include "sync.h"

#include <klein/delay.h>
#include <klein/source.h>

typedef struct {
    kl_assembly *assembly;
    kl_span span;
    const kl_syntax *paths, *probability;
    const kl_rate_rule *rule;
} key;

static bool add_link(void *data, kl_symbol *scope) {
    const key *k = data;
    kl_translator *translator = kl_assembly_translator(k->assembly);
    kl_link *link = KL_NEW(translator->arena, kl_link);
    if (!link) return false;
    *link = (kl_link){.span = k->span, .rule = k->rule, .probability = 1};
    for (size_t i = 0; i < k->paths->count; i++) {
        const kl_code *event = kl_translate_event(translator, scope, k->paths->items[i]);
        if (!event || !KL_APPEND(translator->arena, link->events, event)) return false;
    }
    if (k->probability && kl_translate_constant(translator, scope, k->probability, &link->probability) &&
        !(link->probability >= 0 && link->probability <= 1))
        kl_fail(translator->context, k->probability->span, "the probability is %s, which is outside 0..1",
                kl_number_text(link->probability).text);
    return kl_fault_status(translator->context) == KL_OK &&
           KL_APPEND(translator->arena, kl_assembly_parts(k->assembly)->links, link);
}

/* With no rule it is a route: ACTIVE -> PASSIVE, and perhaps `with PROBABILITY`. */
static bool read_links(kl_assembly *assembly, const kl_composition *composition, const char *name,
                       const kl_rate_rule *rule) {
    static const kl_dialect dialect = {.size = sizeof dialect, .signs = "->"};
    kl_arena *arena = composition->model->arena;
    const kl_setting *given;
    for (size_t i = 0; (given = kl_options_given(composition->options, name, i)); i++) {
        kl_parser *parser = kl_parser_create(arena, given->text, &dialect);
        if (!parser) return false;
        key k = {assembly, given->text, rule ? kl_parse_paths(parser) : NULL, NULL, rule};
        if (!rule) {
            kl_syntax *ends =
                kl_syntax_add(parser, kl_syntax_create(parser, KL_SYNTAX_ARRAY, given->text), kl_parse_path(parser));
            k.paths = kl_parser_expect(parser, "->") ? kl_syntax_add(parser, ends, kl_parse_path(parser)) : NULL;
            if (kl_parser_accept_word(parser, "with")) k.probability = kl_parse_expression(parser);
        }
        if (k.paths && k.paths->count < 2) kl_parser_unexpected(parser, "`,` and a partner");
        if (!k.paths || !kl_assembly_repeat(assembly, parser, composition->model->scope, add_link, &k)) return false;
    }
    return true;
}

static bool add_actions(composer *c, const actions *made) {
    for (size_t i = 0; i < made->count; i++) {
        kl_action *added = kl_model_add_action(c->model, made->items[i]->name, made->items[i]->span);
        if (!added) return false;
        *added = *made->items[i];
    }
    return true;
}

/* The passive parties stay for now, since a route may lead to them too. */
static bool merge_all(composer *c, size_t *originals) {
    actions made = {0};
    *originals = c->model->actions.count;
    if (!(c->is_replaced = KL_ARRAY(c->arena, bool, *originals)) || !index_actions(c)) return false;
    for (size_t i = 0; i < c->parts->links.count; i++)
        if (c->parts->links.items[i]->rule && !merge_parties(c, c->parts->links.items[i], &made)) return false;
    for (size_t i = 0; i < made.count; i++) {
        kl_action *action = made.items[i];
        if (!action->rate && action->delay && action->delay->op == KL_OP_DELAY &&
            action->delay->slot == KL_EXPONENTIAL && !action->policy && !action->effort && !action->speed)
            action->rate = action->delay->operands[0];
    }
    return add_actions(c, &made) && index_actions(c);
}

typedef KL_VECTOR(const share *) shares;

static bool enter_route(const composer *c, const kl_link *link, shares *by_action) {
    const kl_code *source = link->events.items[0], *target = link->events.items[1];
    party from, to;
    share *s = KL_NEW(c->arena, share);
    if (!s || !find_party(c, source, &from) || !find_party(c, target, &to)) return false;
    if (from.passive.count && !from.active.count)
        kl_fail(c->context, source->span, "`%.*s` is passive, but a route starts at an active action",
                KL_QUOTE(source->span));
    if (to.active.count && !to.passive.count)
        kl_fail(c->context, target->span,
                "`%.*s` is active, but a route ends at a passive action; `sync` merges active ones",
                KL_QUOTE(target->span));
    *s = (share){link->span, source, link->probability, {0}};
    for (size_t i = 0; i < to.passive.count; i++) {
        kl_action *partner = c->model->actions.items[to.passive.items[i]];
        if (!kl_labels_meet(target->labels, &partner->cases.items[0]->labels) ||
            !kl_labels_meet(target->labels, &partner->cases.items[partner->cases.count - 1]->labels))
            kl_fail(c->context, target->span, "a route ends at a whole action, and not at one of its cases");
        (void)KL_APPEND(c->arena, s->partners, partner);
    }
    for (size_t i = 0; i < from.active.count; i++) (void)KL_APPEND(c->arena, by_action[from.active.items[i]], s);
    return kl_fault_status(c->context) == KL_OK;
}

static bool link_all(composer *c) {
    size_t originals;
    actions made = {0};
    if (!merge_all(c, &originals)) return false;
    shares *by_action = KL_ARRAY(c->arena, shares, c->model->actions.count);
    for (size_t i = 0; i < c->parts->links.count; i++)
        if (!by_action || (!c->parts->links.items[i]->rule && !enter_route(c, c->parts->links.items[i], by_action)))
            return false;
    for (size_t i = 0; by_action && i < c->model->actions.count; i++) {
        kl_action *action = c->model->actions.items[i];
        if (i < originals && c->is_replaced[i]) continue;
        if (by_action[i].count ? kl_poll(c->context, "routing `%s`", action->name) != KL_OK ||
                                     !share_out(c, action, by_action[i].items, by_action[i].count, &made)
                               : !KL_APPEND(c->arena, made, action))
            return false;
    }
    c->model->actions.count = 0;
    return by_action && add_actions(c, &made);
}

static kl_status compose(kl_context *context, const kl_composition *composition) {
    kl_assembly *assembly = kl_assembly_create(composition);
    const kl_rate_rule *rule =
        kl_options_number(composition->options, "rule") == 0 ? kl_rate_rule_slowest() : kl_rate_rule_product();
    bool done = assembly && kl_assembly_add_listed(assembly, "models") && kl_assembly_place(assembly) &&
                kl_assembly_finish(assembly) && read_links(assembly, composition, "sync", rule) &&
                read_links(assembly, composition, "route", NULL) &&
                link_all(&(composer){context, composition->model->arena, composition->model,
                                     kl_assembly_parts(assembly), NULL, NULL});
    return done ? KL_OK : kl_failure(context);
}

static const kl_composer table = {sizeof table, compose};

static const kl_option options[] = {
    {.name = "models", .type = KL_OPTION_LIST, .help = "the models to compose, with commas between them"},
    {.name = "sync", .type = KL_OPTION_LIST, .help = "actions that become one, as in a.x, b.y"},
    {"rule", KL_OPTION_CHOICE, "pepa", "the rate of active actions that become one: the slowest, or their product", 0,
     0, "pepa|product"},
    {.name = "route", .type = KL_OPTION_LIST, .help = "an active action and a passive one, as in a.x -> b.y with 0.7"},
};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_COMPOSER,
    .name = "sync",
    .version = KLEIN_VERSION,
    .summary = "joins models by merging their actions",
    .table = &table,
    KL_OPTIONS(options),
};
