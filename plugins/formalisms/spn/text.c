/* Reads a .spn file. Values are worked out when they are first needed, so declarations may come in any order. */
#include "text.h"

typedef struct reader reader;

/* A declaration, in one turn of the loops around it. */
typedef struct {
    reader *reader;
    kl_symbol *scope;
    const kl_syntax *syntax;
    const char *name; /* with its indices */
    kl_symbol *symbol;
} item;

struct reader {
    kl_model *model;
    kl_parameters *parameters;
    kl_translator *translator;
    KL_VECTOR(item *) values, transitions;
};

static kl_symbol *resolve_place(const item *it) {
    kl_translator *translator = it->reader->translator;
    const kl_syntax *written = it->syntax->items[0];
    const kl_type *type = kl_translate_type(translator, it->scope, written);
    while (type && type->kind == KL_TYPE_ARRAY) type = type->parts[0];
    if (!type) return NULL;
    if (type->kind == KL_TYPE_RANGE && type->lower == 0)
        return kl_translate_variable(translator, it->scope, it->syntax, it->reader->model, it->name);
    kl_fail(translator->context, written->span, "a place holds tokens, so its type can only be 0..CAPACITY");
    return NULL;
}

static kl_symbol *resolve(void *data) {
    const item *it = data;
    const reader *r = it->reader;
    if (it->syntax->kind == SPN_PLACE) return resolve_place(it);
    if (it->syntax->kind == SPN_LET) return kl_translate(r->translator, it->scope, it->syntax->items[1], NULL);
    return kl_translate_parameter(r->translator, it->scope, it->syntax, r->parameters, it->name, NULL);
}

static bool is_variable(const kl_syntax *syntax) {
    return syntax->kind == SPN_PLACE || syntax->kind == KL_SYNTAX_PARAMETER;
}

/* Whether it has a value that the bounds of a loop may use. In a loop, such a `let` belongs to one turn. */
static bool is_plain_value(const kl_syntax *syntax) {
    return is_variable(syntax) || (syntax->kind == SPN_LET && syntax->items[0]->count == 0);
}

static bool declare_item(reader *r, kl_symbol *scope, const kl_syntax *syntax) {
    kl_model *model = r->model;
    kl_declaration d = {.named = syntax,
                        .indices = is_variable(syntax) ? kl_syntax_nothing() : syntax->items[0],
                        .scope = scope,
                        .home = is_plain_value(syntax) ? scope : model->scope,
                        .space = syntax->kind >= SPN_TIMED ? KL_ACTIONS : KL_VALUES,
                        .prefix = ""};
    if (syntax->kind == SPN_MEASURE) {
        const char *name = kl_declaration_define(r->translator, &d, NULL);
        return name && kl_model_add_measure(model, name, syntax->span, syntax->items[1]->span, scope);
    }
    item *it = kl_arena_copy(model->arena, &(item){r, scope, syntax, NULL, NULL}, 1, sizeof *it);
    if (!it) return false;
    it->symbol = d.space == KL_ACTIONS ? kl_symbol_event(model->arena, syntax->span, kl_model_add_label(model))
                                       : kl_symbol_pending(model->arena, syntax->span, resolve, it);
    it->name = it->symbol ? kl_declaration_define(r->translator, &d, it->symbol) : NULL;
    if (!it->name) return false;
    return d.space == KL_ACTIONS ? KL_APPEND(model->arena, r->transitions, it) : KL_APPEND(model->arena, r->values, it);
}

typedef struct {
    reader *reader;
    const kl_syntax *declarations;
} block;

static bool declare_block(void *data, kl_symbol *scope);

static bool declare(reader *r, kl_symbol *scope, const kl_syntax *syntax) {
    if (syntax->kind == KL_SYNTAX_FOR)
        return kl_translate_for(r->translator, scope, syntax, declare_block, &(block){r, syntax->items[1]});
    if (syntax->kind == KL_SYNTAX_IF) {
        double holds;
        if (!kl_translate_constant(r->translator, scope, syntax->items[0], &holds)) return false;
        size_t branch = holds != 0 ? 1 : 2;
        return branch == syntax->count || declare_block(&(block){r, syntax->items[branch]}, scope);
    }
    if (scope == r->model->scope || !is_variable(syntax)) return declare_item(r, scope, syntax);
    kl_fail(r->translator->context, syntax->span,
            "`%s` cannot be declared in a loop: declare an array outside it, as in `place %s[COUNT];`", syntax->name,
            syntax->name);
    return false;
}

static bool declare_block(void *data, kl_symbol *scope) {
    const block *b = data;
    const kl_syntax *all = b->declarations;
    for (size_t i = 0; i < all->count; i++)
        if (is_plain_value(all->items[i]) && !declare(b->reader, scope, all->items[i])) return false;
    for (size_t i = 0; i < all->count; i++)
        if (!is_plain_value(all->items[i]) && !declare(b->reader, scope, all->items[i])) return false;
    return true;
}

static bool add_transition(const item *it) {
    transition t = {.name = it->name, .span = it->syntax->span};
    return text_translate_transition(it->reader->translator, it->scope, it->syntax, &t) &&
           net_add_action(it->reader->model, &t, it->symbol->code->labels->items[0]);
}

kl_status text_read(kl_context *context, const kl_reading *reading) {
    kl_model *model = reading->model;
    reader r = {.model = model, .parameters = reading->parameters, .translator = kl_translator_create(model->arena)};
    block file = {&r, text_parse(model->arena, reading->source)};
    bool done = r.translator && file.declarations && declare_block(&file, model->scope);
    for (size_t i = 0; done && i < r.values.count; i++) done = kl_symbol_force(context, r.values.items[i]->symbol);
    for (size_t i = 0; done && i < r.transitions.count; i++) done = add_transition(r.transitions.items[i]);
    return done ? KL_OK : kl_failure(context);
}
