/* Hierarchical SANs: uses of macros, their fusion places, and the check that no macro uses itself. */
#include "san.h"

#include <string.h>

enum { NESTING_LIMIT = 100 };

static item *find_macro(const kl_symbol *scope, const char *name) {
    const kl_symbol *symbol = kl_symbol_find(scope, KL_TYPES, name);
    return symbol && symbol->kind == KL_SYMBOL_OTHER ? symbol->data : NULL;
}

typedef struct {
    reader *reader;
    item *path[NESTING_LIMIT];
    size_t depth;
} trail;

static bool visit_macro(trail *t, item *macro, kl_span where);

static bool visit_uses(trail *t, item *macro, const kl_syntax *syntax, bool is_sure) {
    if (syntax->kind == SAN_USE) {
        item *used = find_macro(macro->scope, syntax->items[1]->name);
        if (!used || !visit_macro(t, used, syntax->items[1]->span)) return !used;
        if (used->height >= macro->height) macro->height = used->height + 1;
        if (is_sure) macro->uses += 1 + used->uses;
        return true;
    }
    if (syntax->kind != KL_SYNTAX_BLOCK && syntax->kind != KL_SYNTAX_FOR && syntax->kind != KL_SYNTAX_IF) return true;
    for (size_t i = 0; i < syntax->count; i++)
        if (!visit_uses(t, macro, syntax->items[i], is_sure && syntax->kind == KL_SYNTAX_BLOCK)) return false;
    return true;
}

static bool visit_macro(trail *t, item *macro, kl_span where) {
    kl_context *context = t->reader->context;
    if (macro->done && t->depth + macro->height < NESTING_LIMIT) return true;
    for (size_t start = 0; start < t->depth; start++) {
        if (t->path[start] != macro) continue;
        kl_fail(context, where, "a macro may not use itself, but ");
        for (size_t i = start; i < t->depth; i++)
            kl_fault_append(context, i == start ? "`%s` uses " : "`%s`, which uses ", t->path[i]->name);
        kl_fault_append(context, "`%s`", macro->name);
        return false;
    }
    if (t->depth + macro->height >= NESTING_LIMIT) {
        kl_fail(context, where, "macros are nested deeper than the limit of %d", NESTING_LIMIT);
        return false;
    }
    t->path[t->depth++] = macro;
    macro->done = visit_uses(t, macro, macro->syntax->items[1], true);
    t->depth--;
    return macro->done;
}

bool san_check_macros(reader *r, const kl_symbol *scope) {
    trail t = {.reader = r};
    for (size_t i = 0; scope->members[KL_TYPES] && i < scope->members[KL_TYPES]->count; i++) {
        item *macro = find_macro(scope, scope->members[KL_TYPES]->items[i].name);
        if (macro && !visit_macro(&t, macro, macro->syntax->span)) return false;
    }
    return true;
}

/* An argument or a setting, which is read where the macro is used. It waits, so that two uses can name each other's
 * places. */
typedef struct {
    const item *use;
    const kl_syntax *syntax;
    bool is_place;
} argument;

static bool is_state(const kl_symbol *symbol) {
    if (symbol->kind == KL_SYMBOL_VALUE) return symbol->code->op == KL_OP_VARIABLE;
    for (size_t i = 0; i < symbol->count; i++)
        if (!symbol->items[i] || !is_state(symbol->items[i])) return false;
    return symbol->kind == KL_SYMBOL_ARRAY || symbol->type;
}

static kl_symbol *resolve_argument(void *data) {
    const argument *given = data;
    reader *r = given->use->reader;
    kl_symbol *symbol = kl_translate(r->translator, given->use->scope, given->syntax, NULL);
    if (!symbol || !given->is_place || is_state(symbol)) return symbol;
    kl_fail(r->context, given->syntax->span, "a fusion place must be bound to a place; give constants after `with`");
    return NULL;
}

static kl_symbol *pending_argument(const item *use, const kl_syntax *syntax, bool is_place) {
    reader *r = use->reader;
    item *it = KL_NEW(r->arena, item);
    if (!it || !KL_APPEND(r->arena, r->items, it)) return NULL;
    argument *given = kl_arena_copy(r->arena, &(argument){use, syntax, is_place}, 1, sizeof *given);
    *it = (item){
        .reader = r, .syntax = syntax, .symbol = kl_symbol_pending(r->arena, syntax->span, resolve_argument, given)};
    return it->symbol;
}

static bool bind_places(const item *use, const item *macro, unit *inside) {
    reader *r = use->reader;
    const kl_syntax *formal = macro->syntax->items[0], *actual = use->syntax->items[2];
    if (formal->count != actual->count) {
        kl_fail(r->context, use->syntax->items[1]->span, "`%s` has %zu fusion place%s, but is given %zu", macro->name,
                formal->count, formal->count == 1 ? "" : "s", actual->count);
        return false;
    }
    for (size_t i = 0; i < formal->count; i++)
        if (!kl_symbol_define(r->arena, inside->scope, KL_VALUES, formal->items[i]->name,
                              pending_argument(use, actual->items[i], true)))
            return false;
    return true;
}

static bool bind_setting(const item *use, const item *macro, unit *inside, const kl_syntax *setting) {
    reader *r = use->reader;
    const kl_syntax *body = macro->syntax->items[1];
    kl_spelling spelling = {.wanted = setting->name};
    for (size_t i = 0; i < body->count; i++) {
        if (body->items[i]->kind != KL_SYNTAX_PARAMETER) continue;
        kl_spelling_offer(&spelling, body->items[i]->name);
        if (strcmp(body->items[i]->name, setting->name) != 0) continue;
        if (kl_map_get(&inside->given, setting->name))
            kl_fail(r->context, setting->span, "`%s` is set twice", setting->name);
        kl_symbol *value = pending_argument(use, setting->items[0], false);
        return value && kl_fault_status(r->context) == KL_OK &&
               kl_map_put(r->arena, &inside->given, setting->name, value);
    }
    kl_fail(r->context, setting->span, "`%s` has no parameter `%s`", macro->name, setting->name);
    kl_spelling_suggest(r->context, &spelling);
    return false;
}

static const item *macro_of(const item *use) {
    reader *r = use->reader;
    const kl_syntax *name = use->syntax->items[1];
    item *macro = find_macro(r->model->scope, name->name);
    if (macro) return visit_macro(&(trail){.reader = r}, macro, name->span) ? macro : NULL;
    kl_spelling spelling = {.wanted = name->name};
    kl_symbol_offer(r->model->scope, KL_TYPES, &spelling);
    kl_fail(r->context, name->span, "unknown macro `%s`", name->name);
    kl_spelling_suggest(r->context, &spelling);
    return NULL;
}

kl_symbol *san_instantiate(item *use) {
    reader *r = use->reader;
    const item *macro = macro_of(use);
    if (!macro || !kl_translator_foresee(r->translator, macro->uses, use->syntax->span)) return NULL;
    unit *inside = kl_translator_expand(r->translator, use->syntax->span) ? KL_NEW(r->arena, unit) : NULL;
    if (!inside) return NULL;
    *inside = (unit){.prefix = kl_arena_format(r->arena, "%s.", use->name),
                     .scope = kl_symbol_scope(r->arena, r->model->scope),
                     .items = KL_NEW(r->arena, item_list)};
    use->inside = inside;
    if (!inside->prefix || !inside->items || !inside->scope || !bind_places(use, macro, inside)) return NULL;
    for (size_t i = 0; i < use->syntax->items[3]->count; i++)
        if (!bind_setting(use, macro, inside, use->syntax->items[3]->items[i])) return NULL;
    return san_declare(r, inside, inside->scope, macro->syntax->items[1]) ? inside->scope : NULL;
}
