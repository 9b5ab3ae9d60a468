/* Derives the local states and activities of a sequential component. Each named process is a state, and so is each
 * different term that stands after a prefix with no name of its own. */
#include "pepa.h"

#include <math.h>
#include <string.h>

typedef struct {
    reader *reader;
    component *component;
    bool only_look;
    kl_symbol *scope; /* of the parameters' variables */
    kl_map formal;    /* the names that are parameters of some process, and not only names for received values */
    kl_map terms;     /* of `term`, by a text that equal terms share */
    kl_map by_place;  /* of `term`, by a node's address */
    kl_map codes;
} deriver;

typedef struct {
    size_t number, state; /* the state's is one more than its index, or 0 */
} term;

/* What holds on the way down from a state to one of its prefixes. */
typedef struct path {
    size_t from;
    kl_symbol *scope;
    const kl_code *guard;
    settings changes;
    const kl_syntax *definition; /* the last that was entered */
    const struct path *outer;
} path;

static bool is_passive_word(const deriver *d, const kl_syntax *syntax) {
    return syntax->kind == KL_SYNTAX_NAME && !kl_symbol_find(d->scope, KL_VALUES, syntax->name) &&
           (strcmp(syntax->name, "infty") == 0 || strcmp(syntax->name, "T") == 0 || strcmp(syntax->name, "_") == 0 ||
            strcmp(syntax->name, "\u22A4") == 0);
}

/* A passive rate is the word times a weight. */
static const kl_code *pace_of(const deriver *d, kl_symbol *scope, const kl_syntax *syntax, bool *is_passive) {
    kl_arena *arena = d->reader->arena;
    bool scales = syntax->kind == KL_SYNTAX_OPERATION && (syntax->op == KL_OP_MULTIPLY || syntax->op == KL_OP_DIVIDE);
    if (!*is_passive && is_passive_word(d, syntax)) {
        *is_passive = true;
        return kl_code_number(arena, syntax->span, 1);
    }
    if (!scales || !kl_translator_expand(d->reader->translator, syntax->span) || d->reader->translator->depth > 1000)
        return kl_translate_value(d->reader->translator, scope, syntax, NULL);
    d->reader->translator->depth++;
    const kl_code *left = pace_of(d, scope, syntax->items[0], is_passive);
    d->reader->translator->depth--;
    return kl_code_binary(arena, syntax->span, syntax->op, left,
                          syntax->op == KL_OP_MULTIPLY
                              ? pace_of(d, scope, syntax->items[1], is_passive)
                              : kl_translate_value(d->reader->translator, scope, syntax->items[1], NULL));
}

static size_t code_number(deriver *d, const kl_syntax *syntax) {
    bool is_passive = false;
    if (syntax->kind == KL_SYNTAX_NOTHING) return 0;
    const kl_code *code = pace_of(d, d->scope, syntax, &is_passive);
    return 2 * kl_code_intern(d->reader->arena, &d->codes, code) + 2 + is_passive;
}

static term *term_of(deriver *d, const kl_syntax *syntax);

static void describe(deriver *d, const kl_syntax *syntax, kl_buffer *key) {
    kl_buffer_print(key, "%d\"%s\"", syntax->kind, syntax->name ? syntax->name : "");
    for (size_t i = 0; i < syntax->count; i++) {
        const kl_syntax *part = syntax->items[i];
        const term *inner = part->kind >= KL_SYNTAX_OWN ? term_of(d, part) : NULL;
        if (syntax->kind == PEPA_CALL)
            for (size_t k = 0; k < part->count; k++) kl_buffer_print(key, ",%zu", code_number(d, part->items[k]));
        else kl_buffer_print(key, " %zu", inner ? inner->number : code_number(d, part));
    }
}

static term *term_named(deriver *d, const char *key) {
    kl_arena *arena = d->reader->arena;
    term *found = key ? kl_map_get(&d->terms, key) : NULL;
    if (found || !(found = KL_NEW(arena, term))) return found;
    found->number = d->terms.count;
    return kl_map_put(arena, &d->terms, key, found) ? found : NULL;
}

static term *term_of(deriver *d, const kl_syntax *syntax) {
    kl_arena *arena = d->reader->arena;
    const char *place = kl_arena_format(arena, "%p", (const void *)syntax);
    term *found = place ? kl_map_get(&d->by_place, place) : NULL;
    if (found || kl_fault_status(d->reader->context) != KL_OK) return found;
    kl_buffer key = {.context = d->reader->context};
    describe(d, syntax, &key);
    found = term_named(d, kl_arena_text(arena, kl_buffer_text(&key), key.length));
    kl_buffer_free(&key);
    return found && kl_map_put(arena, &d->by_place, place, found) ? found : NULL;
}

/* A call is the state of its definition, whatever its arguments. */
static bool find_state(deriver *d, const kl_syntax *syntax, size_t *index) {
    kl_arena *arena = d->reader->arena;
    const kl_syntax *state = syntax->kind == PEPA_CALL ? pepa_definition(d->reader, syntax) : syntax;
    term *found = !state            ? NULL
                  : state == syntax ? term_of(d, syntax)
                                    : term_named(d, kl_arena_format(arena, "#%s", syntax->name));
    if (!found || (!found->state && !KL_APPEND(arena, d->component->states, state))) return false;
    if (!found->state) found->state = d->component->states.count;
    *index = found->state - 1;
    return true;
}

static bool change(kl_arena *arena, settings *changes, const kl_code *variable, const kl_code *value) {
    settings fresh = {0};
    for (size_t i = 0; i < changes->count; i++)
        if (changes->items[i].variable != variable && !KL_APPEND(arena, fresh, changes->items[i])) return false;
    *changes = fresh;
    return value && (kl_code_equal(variable, value) || KL_APPEND(arena, *changes, (setting){variable, value}));
}

static const kl_code *variable_of(const deriver *d, const char *name) {
    return kl_symbol_member(d->scope, KL_VALUES, name)->code;
}

/* Gives a call's arguments to the parameters: as changes, and as names in a new scope. */
static bool bind(const deriver *d, const kl_syntax *call, const kl_syntax *definition, path *way) {
    kl_arena *arena = d->reader->arena;
    kl_symbol *outer = way->scope;
    way->scope = kl_symbol_scope(arena, outer);
    for (size_t i = 0; i < definition->items[0]->count; i++) {
        const char *name = definition->items[0]->items[i]->name;
        const kl_code *value = kl_translate_value(d->reader->translator, outer, call->items[0]->items[i], NULL);
        if (!change(arena, &way->changes, variable_of(d, name), value) ||
            !kl_symbol_define(arena, way->scope, KL_VALUES, name, kl_symbol_value(arena, value)))
            return false;
    }
    return true;
}

/* A received value that no parameter takes is forgotten at the next named process. */
static bool follow(deriver *d, const kl_syntax *prefix, path way, activity *made) {
    kl_arena *arena = d->reader->arena;
    const kl_syntax *next = prefix->items[1], *received = prefix->items[3];
    if (received->name) {
        way.scope = kl_symbol_scope(arena, way.scope);
        if (!change(arena, &way.changes, variable_of(d, received->name), d->reader->received) ||
            !kl_symbol_define(arena, way.scope, KL_VALUES, received->name, kl_symbol_value(arena, d->reader->received)))
            return false;
    }
    if (!find_state(d, next, &made->to)) return false;
    if (next->kind == PEPA_CALL && !bind(d, next, d->component->states.items[made->to], &way)) return false;
    const kl_map *names = d->scope->members[KL_VALUES];
    for (size_t i = 0; next->kind == PEPA_CALL && names && names->count > d->formal.count && i < names->count; i++)
        if (!kl_map_get(&d->formal, names->items[i].name) &&
            !change(arena, &way.changes, variable_of(d, names->items[i].name), kl_code_number(arena, prefix->span, 0)))
            return false;
    made->changes = way.changes;
    return true;
}

static bool add_activity(deriver *d, const kl_syntax *prefix, const path *way) {
    reader *r = d->reader;
    activity made = {.prefix = prefix, .from = way->from, .guard = way->guard};
    made.pace = pace_of(d, way->scope, prefix->items[0], &made.is_passive);
    if (prefix->items[2]->kind != KL_SYNTAX_NOTHING)
        made.message = kl_translate_value(r->translator, way->scope, prefix->items[2], NULL);
    double pace = 0;
    if (!made.pace || (!made.pace->reads && !kl_code_constant(r->context, made.pace, prefix->span, &pace)))
        return false;
    if (pace < 0 || isinf(pace))
        kl_fail(r->context, prefix->items[0]->span, "the %s of `%s` is %s, but it must be finite, and 0 or more",
                made.is_passive ? "weight" : "rate", prefix->name, kl_number_text(pace).text);
    return kl_fault_status(r->context) == KL_OK && follow(d, prefix, *way, &made) &&
           KL_APPEND(r->arena, d->component->activities, made);
}

static bool descend(deriver *d, const kl_syntax *syntax, const path *way, unsigned depth) {
    reader *r = d->reader;
    path inner = *way;
    inner.outer = way;
    if (depth > 1000)
        kl_fail(r->context, syntax->span, "processes stand for one another deeper than the limit of 1000");
    if (!kl_translator_expand(r->translator, syntax->span)) return false;
    if (syntax->kind == PEPA_PREFIX) return add_activity(d, syntax, way);
    if (syntax->kind == PEPA_GUARD) {
        const kl_code *guard = kl_translate_value(r->translator, way->scope, syntax->items[0], NULL);
        inner.guard = way->guard ? kl_code_binary(r->arena, syntax->span, KL_OP_AND, way->guard, guard) : guard;
        return inner.guard && descend(d, syntax->items[1], &inner, depth + 1);
    }
    for (size_t i = 0; syntax->kind == PEPA_CHOICE && i < syntax->count; i++)
        if (!descend(d, syntax->items[i], way, depth + 1)) return false;
    if (syntax->kind == PEPA_CHOICE) return true;
    inner.definition = pepa_definition(r, syntax);
    for (const path *at = way; at; at = at->outer)
        if (at->definition == inner.definition)
            kl_fail(r->context, syntax->span, "`%s` is defined in terms of itself, with no action in between",
                    syntax->name);
    return inner.definition && kl_fault_status(r->context) == KL_OK && bind(d, syntax, inner.definition, &inner) &&
           descend(d, inner.definition->items[1], &inner, depth + 1);
}

/* Natural unless it has a type, or its first value says otherwise. */
static bool declare(deriver *d, const kl_syntax *name, double initial) {
    reader *r = d->reader;
    const kl_syntax *written = name->count ? name->items[0] : kl_syntax_nothing();
    if (kl_symbol_member(d->scope, KL_VALUES, name->name)) return true;
    const kl_type *type = written->kind != KL_SYNTAX_NOTHING ? kl_translate_type(r->translator, r->rates, written)
                          : !kl_number_is_whole(initial)     ? kl_type_real()
                          : initial < 0                      ? kl_type_integer()
                                                             : kl_type_natural();
    kl_model *model = d->only_look ? kl_model_create(r->arena, "") : r->model;
    if (!type || !model) return false;
    if (isnan(initial)) initial = fmin(fmax(0, type->lower), type->upper);
    const kl_code *variable =
        kl_code_variable(r->arena, kl_model_add_variable(model, name->name, name->span, type, initial));
    d->component->has_parameters = true;
    return variable &&
           kl_symbol_define(r->arena, d->scope, KL_VALUES, name->name, kl_symbol_value(r->arena, variable)) &&
           (d->only_look || pepa_list_under(r->arena, &r->variables, name->name, variable));
}

typedef struct {
    kl_map seen;
    KL_VECTOR(const kl_syntax *) open;
} survey;

static bool visit_call(deriver *d, const kl_syntax *call, bool is_start, survey *s) {
    reader *r = d->reader;
    const kl_syntax *definition = pepa_definition(r, call);
    if (!definition) return false;
    size_t wanted = definition->items[0]->count, given = call->items[0]->count;
    if (wanted == 0 && call->items[0]->kind != KL_SYNTAX_NOTHING)
        kl_fail(r->context, call->span, "an array cannot stand inside a sequential component: `%s` has no parameters",
                call->name);
    else if (wanted != given || call->items[1]->kind != KL_SYNTAX_NOTHING)
        kl_fail(r->context, call->span, "`%s` has %zu parameter%s, but is given %zu", call->name, wanted,
                wanted == 1 ? "" : "s", given);
    if (kl_fault_status(r->context) != KL_OK || kl_map_get(&s->seen, call->name))
        return kl_fault_status(r->context) == KL_OK;
    for (size_t i = 0; i < wanted; i++) {
        const kl_syntax *parameter = definition->items[0]->items[i];
        double initial = parameter->items[0]->kind == KL_SYNTAX_NOTHING ? 0 : NAN;
        if ((is_start && !kl_translate_constant(r->translator, r->rates, call->items[0]->items[i], &initial)) ||
            !declare(d, parameter, initial) || !kl_map_put(r->arena, &d->formal, parameter->name, d))
            return false;
    }
    return kl_map_put(r->arena, &s->seen, call->name, s) && KL_APPEND(r->arena, s->open, definition->items[1]);
}

/* Checks all that the component can come to, and declares its parameters. */
static bool look_over(deriver *d, const kl_syntax *start) {
    reader *r = d->reader;
    survey s = {0};
    KL_VECTOR(const kl_syntax *) received = {0};
    for (bool fine = KL_APPEND(r->arena, s.open, start); fine && s.open.count;) {
        const kl_syntax *syntax = s.open.items[--s.open.count];
        if (syntax->kind > PEPA_CALL)
            kl_fail(r->context, syntax->span,
                    "%s after a prefix or inside a choice is not supported: the components must be fixed",
                    syntax->kind == PEPA_HIDING ? "hiding" : "cooperation");
        fine = syntax->kind == PEPA_CALL ? visit_call(d, syntax, syntax == start, &s) : syntax->kind < PEPA_CALL;
        for (size_t i = 0; fine && i < syntax->count; i++)
            if (syntax->items[i]->kind >= KL_SYNTAX_OWN) fine = KL_APPEND(r->arena, s.open, syntax->items[i]);
        if (fine && syntax->kind == PEPA_PREFIX && syntax->items[3]->name)
            fine = KL_APPEND(r->arena, received, syntax->items[3]);
    }
    for (size_t i = 0; i < received.count; i++) declare(d, received.items[i], 0);
    return kl_fault_status(r->context) == KL_OK;
}

bool pepa_derive(reader *r, const kl_syntax *start, bool only_look, component *c) {
    deriver d = {.reader = r, .component = c, .only_look = only_look, .scope = kl_symbol_scope(r->arena, r->rates)};
    size_t first;
    *c = (component){.name = start->kind == PEPA_CALL ? start->name : "component",
                     .first_slot = r->model->variables.count};
    if (!d.scope || !look_over(&d, start) || !find_state(&d, start, &first)) return false;
    for (size_t i = 0; i < c->states.count; i++) {
        const kl_syntax *state = c->states.items[i];
        bool is_named = state->kind == PEPA_DEFINITION;
        path way = {.from = i, .scope = d.scope, .definition = is_named ? state : NULL};
        if (!descend(&d, is_named ? state->items[1] : state, &way, 0)) return false;
    }
    return true;
}
