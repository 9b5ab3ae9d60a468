/* Gives the constants, formulas, modules and variables their names. A copy of a module reads its original's text, and
 * the formulas that this uses, under new names. */
#include "prism.h"

#include <string.h>

const kl_syntax *prism_renamed(const module *m, const kl_syntax *name) {
    if (!m || !m->original) return name;
    name = prism_renamed(m->original, name);
    const kl_syntax *renaming = kl_map_get(&m->names, name->name);
    return renaming ? renaming->items[0] : name;
}

typedef struct {
    reader *reader;
    const kl_syntax *syntax;
    module *inside;
} pending;

static kl_symbol *resolve(void *data) {
    const pending *own = data;
    reader *r = own->reader;
    module *outer = r->inside;
    r->inside = own->inside;
    kl_symbol *found =
        own->syntax->kind == PRISM_FORMULA
            ? kl_symbol_value(r->arena, kl_translate_value(r->translator, r->model->scope, own->syntax->items[0], NULL))
            : kl_prism_constant(r->translator, r->model->scope, own->syntax, r->parameters);
    r->inside = outer;
    return found;
}

static kl_symbol *postpone(reader *r, const kl_syntax *syntax, module *inside) {
    return kl_symbol_pending(r->arena, syntax->span, resolve,
                             kl_arena_copy(r->arena, &(pending){r, syntax, inside}, 1, sizeof(pending)));
}

static kl_symbol *expression(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax) {
    reader *r = translator->data;
    module *inside = r->inside;
    if (syntax->kind != KL_SYNTAX_NAME) return kl_prism_function(translator, scope, syntax);
    if (!inside || !inside->original) return NULL;
    const kl_syntax *formula = kl_map_get(&r->formulas, syntax->name);
    if (formula && !kl_map_get(&inside->formulas, syntax->name))
        kl_map_put(r->arena, &inside->formulas, syntax->name, postpone(r, formula, inside));
    if (formula) return kl_symbol_force(r->context, kl_map_get(&inside->formulas, syntax->name));
    r->inside = NULL;
    kl_symbol *found = kl_translate(translator, scope, prism_renamed(inside, syntax), NULL);
    r->inside = inside;
    return found;
}

static bool declare_name(reader *r, const kl_syntax *syntax) {
    kl_arena *arena = r->arena;
    if (syntax->kind == PRISM_MODULE || syntax->kind == PRISM_COPY) {
        if (kl_map_get(&r->modules, syntax->name))
            kl_fail(r->context, syntax->span, "the module `%s` is declared twice", syntax->name);
        module *m = kl_arena_copy(arena, &(module){.syntax = syntax, .body = syntax}, 1, sizeof *m);
        return kl_fault_status(r->context) == KL_OK && kl_map_put(arena, &r->modules, syntax->name, m);
    }
    if (syntax->kind == PRISM_FORMULA &&
        !kl_map_put(arena, &r->formulas, syntax->name, kl_arena_copy(arena, syntax, 1, sizeof *syntax)))
        return false;
    return (syntax->kind != PRISM_FORMULA && syntax->kind != KL_SYNTAX_PARAMETER) ||
           kl_symbol_define(arena, r->model->scope, KL_VALUES, syntax->name, postpone(r, syntax, NULL));
}

static bool link_copy(reader *r, module *m) {
    const kl_syntax *source = m->syntax->items[0], *renamings = m->syntax->items[1];
    m->original = kl_map_get(&r->modules, source->name);
    if (!m->original) kl_fail(r->context, source->span, "there is no module called `%s`", source->name);
    else if (m->original->body->kind == PRISM_COPY)
        kl_fail(r->context, source->span, "`%s` is itself a copy, so it must come before this one", source->name);
    for (size_t i = 0; i < renamings->count; i++) {
        const kl_syntax *name = renamings->items[i];
        if (kl_map_get(&m->names, name->name)) kl_fail(r->context, name->span, "`%s` is renamed twice", name->name);
        if (kl_map_get(&r->formulas, name->name))
            kl_fail(r->context, name->span, "a formula is written out before renaming, so rename what `%s` uses",
                    name->name);
        kl_map_put(r->arena, &m->names, name->name, kl_arena_copy(r->arena, name, 1, sizeof *name));
    }
    if (kl_fault_status(r->context) != KL_OK || !m->original) return false;
    m->body = m->original->body;
    return true;
}

static const kl_type *type_of(const reader *r, const kl_syntax *syntax) {
    int64_t lower, upper;
    if (syntax->kind == KL_SYNTAX_NAME)
        return strcmp(syntax->name, "bool") == 0 ? kl_type_boolean() : kl_type_integer();
    if (!kl_translate_whole(r->translator, r->model->scope, syntax->items[0], &lower) ||
        !kl_translate_whole(r->translator, r->model->scope, syntax->items[1], &upper))
        return NULL;
    if (lower <= upper) return kl_type_range(r->arena, (double)lower, (double)upper);
    kl_fail(r->context, syntax->span, "this range is empty: it goes from %lld to %lld", (long long)lower,
            (long long)upper);
    return NULL;
}

static bool declare_variable(reader *r, module *owner, const kl_syntax *syntax) {
    const kl_syntax *name = prism_renamed(owner, syntax);
    if (owner && owner->original && name == prism_renamed(owner->original, syntax))
        kl_fail(r->context, owner->syntax->span, "the copy `%s` must rename the variable `%s`", owner->syntax->name,
                name->name);
    r->inside = owner;
    const kl_type *type = type_of(r, syntax->items[0]);
    double initial = type && type != kl_type_integer() ? type->lower : 0;
    if (syntax->items[1]->kind != KL_SYNTAX_NOTHING)
        kl_translate_constant(r->translator, r->model->scope, syntax->items[1], &initial);
    r->inside = NULL;
    if (kl_fault_status(r->context) != KL_OK) return false;
    kl_variable *variable = kl_model_add_variable(r->model, name->name, name->span, type, initial);
    if (variable && owner) variable->component = owner->syntax->name;
    kl_symbol *symbol = kl_symbol_value(r->arena, kl_code_variable(r->arena, variable));
    return kl_symbol_define(r->arena, r->model->scope, KL_VALUES, name->name, symbol) &&
           KL_APPEND(r->arena, r->owners, owner);
}

static bool declare_variables(reader *r, const kl_syntax *syntax) {
    if (syntax->kind == PRISM_VARIABLE) return declare_variable(r, NULL, syntax);
    if (syntax->kind != PRISM_MODULE && syntax->kind != PRISM_COPY) return true;
    module *m = kl_map_get(&r->modules, syntax->name);
    if (syntax->kind == PRISM_COPY && !link_copy(r, m)) return false;
    for (size_t i = 0; i < m->body->count; i++)
        if (m->body->items[i]->kind == PRISM_VARIABLE && !declare_variable(r, m, m->body->items[i])) return false;
    return true;
}

/* Sets the variables that a conjunction fixes. Returns false where it has another shape. */
static bool fix(const reader *r, const kl_code *code, bool *fixed) {
    for (uint32_t i = 0; code->op == KL_OP_AND && i < code->count; i++)
        if (!fix(r, code->operands[i], fixed)) return false;
    if (code->op == KL_OP_AND || kl_code_is(code, 1)) return true;
    bool compares = code->op == KL_OP_EQUAL && code->operands[1]->op == KL_OP_NUMBER;
    const kl_code *variable = compares || code->op == KL_OP_NOT ? code->operands[0] : code;
    double value = compares ? code->operands[1]->number : code->op != KL_OP_NOT;
    if (variable->op != KL_OP_VARIABLE || fixed[variable->slot] || !kl_type_holds(variable->type, value)) return false;
    r->model->variables.items[variable->slot]->initial = value;
    return fixed[variable->slot] = true;
}

static bool read_init(const reader *r, const kl_syntax *syntax) {
    const kl_code *condition = kl_translate_value(r->translator, r->model->scope, syntax->items[0], NULL);
    bool *fixed = KL_ARRAY(r->arena, bool, r->model->variables.count);
    if (condition && fixed && (!fix(r, condition, fixed) || memchr(fixed, false, r->model->variables.count)))
        kl_fail(r->context, syntax->span,
                "a set of initial states is not supported: `init ... endinit` must give each variable one value, as in "
                "x = 0 & !b");
    return kl_fault_status(r->context) == KL_OK;
}

bool prism_declare(reader *r) {
    const kl_syntax *const *all = r->file->items;
    r->translator->data = r;
    r->translator->expression = expression;
    for (size_t i = 0; i < r->file->count; i++)
        if (!declare_name(r, all[i])) return false;
    for (size_t i = 0; i < r->file->count; i++)
        if (!declare_variables(r, all[i])) return false;
    const kl_map *names = r->model->scope->members[KL_VALUES];
    for (size_t i = 0; names && i < names->count; i++)
        if (!kl_symbol_force(r->context, names->items[i].value)) return false;
    for (size_t i = 0; i < r->file->count; i++)
        if (all[i]->kind == PRISM_INIT && !read_init(r, all[i])) return false;
    if (r->modules.count == 0) kl_fail(r->context, r->file->span, "this model has no module");
    return r->modules.count > 0;
}
