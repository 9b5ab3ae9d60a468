/* Reads the text form, in a pass for each kind of declaration, so that their order does not matter. */
#include "text.h"

#include <math.h>
#include <string.h>

typedef struct {
    reader *reader;
    int kind;
    bool (*take)(reader *r, kl_symbol *scope, const kl_syntax *syntax);
    const kl_syntax *body; /* of the loop that is being unrolled */
} pass;

typedef struct {
    reader *reader;
    kl_symbol *scope;
    const kl_syntax *syntax;
} definition;

static kl_symbol *resolve(void *data) {
    const definition *it = data;
    kl_translator *translator = it->reader->translator;
    const kl_syntax *syntax = it->syntax;
    bool events = translator->events;
    translator->events = syntax->kind == MARKOV_LET;
    kl_symbol *found = syntax->kind == MARKOV_LET ? kl_translate(translator, it->scope, syntax->items[0], NULL)
                                                  : kl_translate_parameter(translator, it->scope, syntax,
                                                                           it->reader->parameters, syntax->name, NULL);
    translator->events = events;
    return found;
}

/* Declares the parameters and named values of a block. Each is worked out when it is first needed. */
static bool declare_values(reader *r, kl_symbol *scope, const kl_syntax *block) {
    kl_arena *arena = r->d->arena;
    for (size_t i = 0; i < block->count; i++) {
        const kl_syntax *syntax = block->items[i];
        if (syntax->kind != KL_SYNTAX_PARAMETER && syntax->kind != MARKOV_LET) continue;
        if (syntax->kind == KL_SYNTAX_PARAMETER && scope != r->d->model->scope) {
            kl_fail(r->d->context, syntax->span, "a parameter cannot be declared inside `for` or `if`");
            return false;
        }
        kl_symbol *symbol = kl_symbol_pending(
            arena, syntax->span, resolve, kl_arena_copy(arena, &(definition){r, scope, syntax}, 1, sizeof(definition)));
        if (!kl_symbol_define(arena, scope, KL_VALUES, syntax->name, symbol)) return false;
        if (scope == r->d->model->scope && !KL_APPEND(arena, r->pending, symbol)) return false;
    }
    return true;
}

static bool is_compound(const kl_syntax *syntax) {
    return syntax->kind == KL_SYNTAX_BLOCK || syntax->kind == KL_SYNTAX_FOR || syntax->kind == KL_SYNTAX_IF;
}

static bool holds(const kl_syntax *syntax, int kind) {
    for (size_t i = 0; is_compound(syntax) && i < syntax->count; i++)
        if (holds(syntax->items[i], kind)) return true;
    return syntax->kind == kind;
}

static bool walk(const pass *p, kl_symbol *scope, const kl_syntax *syntax);

static bool walk_body(void *data, kl_symbol *scope) {
    const pass *p = data;
    return scope && declare_values(p->reader, scope, p->body) && walk(p, scope, p->body);
}

static bool walk(const pass *p, kl_symbol *scope, const kl_syntax *syntax) {
    reader *r = p->reader;
    pass inner = *p;
    double condition;
    if (syntax->kind == p->kind) return p->take(r, scope, syntax);
    if (!holds(syntax, p->kind) && !holds(syntax, KL_SYNTAX_PARAMETER)) return true;
    if (syntax->kind == KL_SYNTAX_FOR) {
        inner.body = syntax->items[1];
        return kl_translate_for(r->translator, scope, syntax, walk_body, &inner);
    }
    if (syntax->kind == KL_SYNTAX_IF) {
        if (!kl_translate_constant(r->translator, scope, syntax->items[0], &condition)) return false;
        if (condition == 0 && syntax->count == 2) return true;
        inner.body = syntax->items[condition != 0 ? 1 : 2];
        return walk_body(&inner, kl_symbol_scope(r->d->arena, scope));
    }
    for (size_t i = 0; syntax->kind == KL_SYNTAX_BLOCK && i < syntax->count; i++)
        if (!walk(p, scope, syntax->items[i])) return false;
    return true;
}

static bool take_initial(reader *r, kl_symbol *scope, const kl_syntax *syntax) {
    diagram *d = r->d;
    bool counted = syntax->items[1]->kind != KL_SYNTAX_NOTHING;
    const kl_syntax *amount = syntax->items[counted ? 1 : 2];
    start s = {0, 1, syntax->span};
    r->has_bare_start |= amount->kind == KL_SYNTAX_NOTHING;
    if (!states_find(r, scope, syntax->items[0], &s.state) ||
        (amount->kind != KL_SYNTAX_NOTHING && !kl_translate_constant(r->translator, scope, amount, &s.amount)))
        return false;
    if (d->starts.count && (r->has_bare_start || counted != d->counted))
        kl_fail(d->context, s.span,
                "with several initial states, either each has a probability (`up: 0.5`) or each has tokens (`2 * up`)");
    else if (s.amount < 0 || (counted ? !kl_number_is_whole(s.amount) : s.amount > 1))
        kl_fail(d->context, amount->span, "this is %s, where %s is needed", kl_number_text(s.amount).text,
                counted ? "a whole number of tokens" : "a probability");
    d->counted = counted;
    return kl_fault_status(d->context) == KL_OK && KL_APPEND(d->arena, d->starts, s);
}

static const kl_code *translate_amount(reader *r, kl_symbol *scope, const kl_syntax *written, bool passive) {
    kl_context *context = r->d->context;
    if (passive && written->count == 0) return kl_code_real(r->d->arena, written->span, 1);
    if (passive && written->count > 1) kl_fail(context, written->span, "passive() takes one weight");
    const kl_code *amount = kl_translate_value(r->translator, scope, passive ? written->items[0] : written, NULL);
    double value;
    if (!amount || amount->reads) return amount;
    if (!kl_code_constant(context, amount, written->span, &value)) return NULL;
    if (value >= 0 && isfinite(value)) return kl_code_real(r->d->arena, written->span, value);
    kl_fail(context, written->span, "the %s is %s, but it must be %s", passive ? "weight" : "rate",
            kl_number_text(value).text, value < 0 ? "0 or more" : "finite");
    return NULL;
}

static bool take_transition(reader *r, kl_symbol *scope, const kl_syntax *syntax) {
    diagram *d = r->d;
    const kl_syntax *written = syntax->items[2];
    transition t = {.span = written->span};
    t.passive = (written->kind == KL_SYNTAX_NAME || written->kind == KL_SYNTAX_CALL) &&
                strcmp(written->name, "passive") == 0 && *kl_span_text(written->span) != '"';
    if (t.passive && syntax->items[3]->kind == KL_SYNTAX_NOTHING) {
        kl_fail(d->context, t.span, "a passive transition needs a label for its partner, as in `passive as serve`");
        return false;
    }
    if (!states_find(r, scope, syntax->items[0], &t.from) || !states_find(r, scope, syntax->items[1], &t.to))
        return false;
    t.amount = translate_amount(r, scope, written, t.passive);
    t.label = t.amount ? labels_find(r, scope, syntax->items[3]) : NULL;
    return t.label && (kl_code_is(t.amount, 0) || KL_APPEND(d->arena, d->transitions, t));
}

static bool take_measure(reader *r, kl_symbol *scope, const kl_syntax *syntax) {
    path name;

    /* The model is sealed before its measures are read, so nothing that they see may stay pending. */
    for (const kl_symbol *inner = scope; inner != r->d->model->scope; inner = inner->parent)
        for (size_t i = 0; inner->members[KL_VALUES] && i < inner->members[KL_VALUES]->count; i++)
            if (!kl_symbol_force(r->d->context, inner->members[KL_VALUES]->items[i].value)) return false;
    return path_read(r, scope, syntax->items[0], &name) &&
           kl_model_add_measure(r->d->model, name.name, name.syntax->span, syntax->items[1]->span, scope);
}

static bool list_names(reader *r, kl_span text) {
    diagram *d = r->d;
    d->states = r->states.count;
    if (d->states == 0)
        kl_fail(d->context, kl_span_part(text, 0, 0), "this file declares no state, as in `state up, down;`");
    d->names = d->states ? KL_ARRAY(d->arena, const char *, d->states) : NULL;
    for (size_t i = 0; d->names && i < d->states; i++) d->names[i] = r->states.items[i].name;
    return d->names != NULL;
}

kl_status read_text(diagram *d, const kl_reading *reading) {
    kl_span text = kl_source_span(reading->source);
    kl_symbol *scope = d->model->scope;
    const kl_syntax *file = markov_parse(d->arena, text);
    reader *r = file ? KL_NEW(d->arena, reader) : NULL;
    if (!r) return kl_failure(d->context);
    *r = (reader){.d = d, .translator = kl_translator_create(d->arena), .parameters = reading->parameters};
    bool done = r->translator && declare_values(r, scope, file) &&
                walk(&(pass){r, MARKOV_STATE, states_declare, NULL}, scope, file) && list_names(r, text) &&
                walk(&(pass){r, MARKOV_INITIAL, take_initial, NULL}, scope, file) &&
                diagram_add_variables(d) == KL_OK && states_define(r) &&
                walk(&(pass){r, MARKOV_TRANSITION, take_transition, NULL}, scope, file) &&
                walk(&(pass){r, MARKOV_MEASURE, take_measure, NULL}, scope, file);
    for (size_t i = 0; done && i < r->pending.count; i++)
        done = kl_symbol_force(d->context, r->pending.items[i]) != NULL;
    return done ? KL_OK : kl_failure(d->context);
}
