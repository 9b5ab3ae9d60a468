/* Gives declarations their names. Each becomes a pending symbol, so that the order of declarations does not matter. */
#include "san.h"

enum { IMPORT_LIMIT = 64 };

static kl_symbol *resolve_type(const item *it) {
    kl_symbol *symbol = kl_symbol_create(it->reader->arena, KL_SYMBOL_TYPE, it->syntax->span);
    if (symbol) symbol->type = kl_translate_type(it->reader->translator, it->scope, it->syntax->items[0]);
    return symbol && symbol->type ? symbol : NULL;
}

static kl_symbol *resolve(void *data) {
    item *it = data;
    reader *r = it->reader;
    const kl_syntax *syntax = it->syntax;
    bool events = r->translator->events;
    kl_symbol *found;
    r->translator->events = syntax->kind == SAN_LET;
    switch (syntax->kind) {
    case KL_SYNTAX_PARAMETER:
        found = kl_translate_parameter(r->translator, it->scope, syntax, r->parameters, it->name,
                                       kl_symbol_force(r->context, kl_map_get(&it->unit->given, syntax->name)));
        break;
    case SAN_TYPE: found = resolve_type(it); break;
    case SAN_LET: found = kl_translate(r->translator, it->scope, syntax->items[1], NULL); break;
    case SAN_USE: found = san_instantiate(it); break;
    default: found = kl_translate_variable(r->translator, it->scope, syntax, r->model, it->name);
    }
    r->translator->events = events;
    return kl_fault_status(r->context) == KL_OK ? found : NULL;
}

static bool has_indices(const kl_syntax *syntax) {
    return syntax->kind == SAN_LET || syntax->kind == SAN_ACTIVITY || syntax->kind == SAN_USE ||
           syntax->kind == SAN_MEASURE;
}

/* Works out the item's full name and, if it has a symbol, defines that. */
static bool define(item *it, kl_space space) {
    const kl_syntax *indices = has_indices(it->syntax) ? it->syntax->items[0] : kl_syntax_nothing();
    kl_declaration declaration = {.named = it->syntax,
                                  .indices = indices,
                                  .scope = it->scope,
                                  .home = it->unit->scope,
                                  .space = space,
                                  .prefix = it->unit->prefix};
    it->name = kl_declaration_define(it->reader->translator, &declaration, it->symbol);
    return it->name != NULL;
}

static bool declare_activity(item *it) {
    reader *r = it->reader;
    it->symbol = kl_symbol_event(r->arena, it->syntax->span, kl_model_add_label(r->model));
    if (!it->symbol || !define(it, KL_ACTIONS) || !san_name_cases(r, it->symbol, it->syntax->items[2])) return false;
    it->action = kl_model_add_action(r->model, it->name, it->syntax->span);
    return it->action != NULL;
}

static bool declare_item(reader *r, unit *in, kl_symbol *scope, const kl_syntax *syntax) {
    item *it = KL_NEW(r->arena, item);
    if (!it || !KL_APPEND(r->arena, r->items, it) || !KL_APPEND(r->arena, *in->items, it)) return false;
    *it = (item){.reader = r, .unit = in, .scope = scope, .syntax = syntax};
    switch (syntax->kind) {
    case SAN_ACTIVITY: return declare_activity(it);
    case SAN_INITIAL: it->action = kl_model_add_choice(r->model, syntax->span); return it->action != NULL;
    case SAN_MEASURE:
        return define(it, KL_VALUES) &&
               kl_model_add_measure(r->model, it->name, syntax->span, syntax->items[1]->span, scope);
    case SAN_MACRO:
        it->symbol = kl_symbol_create(r->arena, KL_SYMBOL_OTHER, syntax->span);
        if (it->symbol) it->symbol->data = it;
        break;
    default: it->symbol = kl_symbol_pending(r->arena, syntax->span, resolve, it);
    }
    return it->symbol && define(it, syntax->kind == SAN_MACRO || syntax->kind == SAN_TYPE ? KL_TYPES : KL_VALUES);
}

/* A file's declarations join those of the first file that imports it. */
static bool import(reader *r, unit *in, const kl_syntax *syntax) {
    const kl_source *source =
        kl_source_read(r->context, kl_source_path(r->arena, syntax->span.source, syntax->name), syntax->span);
    if (!source) return false;
    for (size_t i = 0; i < r->imported.count; i++)
        if (r->imported.items[i] == source) return true;
    if (r->depth >= IMPORT_LIMIT) {
        kl_fail(r->context, syntax->span, "imports are nested deeper than the limit of %d", IMPORT_LIMIT);
        return false;
    }
    r->depth++;
    bool done = KL_APPEND(r->arena, r->imported, source) && san_declare(r, in, in->scope, san_parse(r->arena, source));
    r->depth--;
    return done;
}

typedef struct {
    reader *reader;
    unit *unit;
    const kl_syntax *body;
} loop;

static bool declare_turn(void *data, kl_symbol *scope) {
    const loop *turn = data;
    return san_declare(turn->reader, turn->unit, scope, turn->body);
}

/* These must be declared before any loop is unrolled, since its bounds may use them. */
static bool goes_first(const kl_syntax *syntax) {
    if (syntax->kind == SAN_LET) return syntax->items[0]->count == 0;
    return syntax->kind == KL_SYNTAX_PARAMETER || syntax->kind == SAN_TYPE || syntax->kind == SAN_MACRO ||
           syntax->kind == SAN_IMPORT || syntax->kind == SAN_PLACE;
}

static bool declare(reader *r, unit *in, kl_symbol *scope, const kl_syntax *syntax) {
    double holds;
    bool in_loop = scope != in->scope, in_macro = in->scope != r->model->scope;
    if (syntax->kind == KL_SYNTAX_FOR)
        return kl_translate_for(r->translator, scope, syntax, declare_turn, &(loop){r, in, syntax->items[1]});
    if (syntax->kind == KL_SYNTAX_IF)
        return kl_translate_constant(r->translator, scope, syntax->items[0], &holds) &&
               ((holds == 0 && syntax->count == 2) || san_declare(r, in, scope, syntax->items[holds != 0 ? 1 : 2]));
    if (in_loop && syntax->kind == SAN_LET && syntax->items[0]->count == 0) {
        /* With no index, it belongs to this turn alone. */
        unit *turn = kl_arena_copy(r->arena, in, 1, sizeof *in);
        if (turn) turn->scope = scope;
        return turn && declare_item(r, turn, scope, syntax);
    }
    if ((syntax->kind == SAN_MACRO || syntax->kind == SAN_IMPORT) && (in_loop || in_macro))
        kl_fail(r->context, syntax->span, "`macro` and `import` cannot stand inside a macro or a loop");
    else if (in_loop && !has_indices(syntax) && syntax->kind != SAN_INITIAL)
        kl_fail(r->context, syntax->span,
                "`%s` cannot be declared in a loop: declare an array outside it, as in `place %s[COUNT];`",
                syntax->name, syntax->name);
    else return syntax->kind == SAN_IMPORT ? import(r, in, syntax) : declare_item(r, in, scope, syntax);
    return false;
}

bool san_declare(reader *r, unit *in, kl_symbol *scope, const kl_syntax *block) {
    for (int first = 1; block && first >= 0; first--)
        for (size_t i = 0; i < block->count; i++)
            if (goes_first(block->items[i]) == first && !declare(r, in, scope, block->items[i])) return false;
    return block != NULL;
}
