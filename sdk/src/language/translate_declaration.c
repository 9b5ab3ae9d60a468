/* Translates the declarations that several languages share: variables, parameters and observers. */
#include "translate.h"

#include <math.h>

typedef struct declaration declaration;
struct declaration {
    kl_translator *translator;
    kl_span span, value_span;
    kl_model *model;
    kl_parameters *parameters;

    /* Makes one scalar. The type or the value may be NULL. */
    kl_symbol *(*scalar)(const declaration *self, const char *name, const kl_type *type, const kl_symbol *value);
};

static kl_symbol *declare(const declaration *what, const char *name, const kl_type *type, kl_symbol *value);

static kl_symbol *declare_parts(const declaration *what, const char *name, const kl_type *type, kl_symbol *value) {
    kl_translator *translator = what->translator;
    kl_arena *arena = translator->arena;
    bool is_array = type->kind == KL_TYPE_ARRAY;
    kl_symbol **parts = KL_ARRAY(arena, kl_symbol *, type->count);
    kl_symbol *record = is_array ? NULL : kl_symbol_create(arena, KL_SYMBOL_SCOPE, what->span);
    for (size_t i = 0; parts && i < type->count; i++) {
        kl_symbol *part = value ? kl_translate_part(translator, type, i, value, what->value_span) : NULL;
        if ((value && !part) || !kl_translator_expand(translator, what->span)) return NULL;
        parts[i] = is_array
                       ? declare(what, kl_arena_format(arena, "%s[%zu]", name, i), type->parts[0], part)
                       : declare(what, kl_arena_format(arena, "%s.%s", name, type->names[i]), type->parts[i], part);
        if (!parts[i] || (!is_array && !kl_symbol_define(arena, record, KL_VALUES, type->names[i], parts[i])))
            return NULL;
    }
    kl_symbol *whole = is_array || !parts ? kl_translate_array(translator, what->span, type->count, parts) : record;
    if (whole) whole->type = type;
    return whole;
}

/* The outer shape of a value that has no declared type. Its parts have none either. */
static const kl_type *shape_of(kl_arena *arena, const kl_symbol *value) {
    const kl_map *fields = value->members[KL_VALUES];
    size_t count = value->kind == KL_SYMBOL_ARRAY ? value->count : fields ? fields->count : 0;
    kl_type *shape = KL_NEW(arena, kl_type);
    const char **names = KL_ARRAY(arena, const char *, count);
    const kl_type **parts = KL_ARRAY(arena, const kl_type *, count + 1);
    if (!shape || !names || !parts) return NULL;
    for (size_t i = 0; fields && i < count; i++) names[i] = fields->items[i].name;
    *shape = (kl_type){.kind = value->kind == KL_SYMBOL_ARRAY ? KL_TYPE_ARRAY : KL_TYPE_RECORD,
                       .count = count,
                       .names = names,
                       .parts = parts};
    return shape;
}

static kl_symbol *declare(const declaration *what, const char *name, const kl_type *type, kl_symbol *value) {
    if (!name) return NULL;
    if (!type && value && value->kind != KL_SYMBOL_VALUE) {
        const kl_type *shape = shape_of(what->translator->arena, value);
        kl_symbol *whole = shape ? declare_parts(what, name, shape, value) : NULL;
        if (whole) whole->type = NULL;
        return whole;
    }
    return type && type->kind >= KL_TYPE_ARRAY ? declare_parts(what, name, type, value)
                                               : what->scalar(what, name, type, value);
}

static bool constant_of(const declaration *what, const kl_type *type, const kl_symbol *value, double *number) {
    const kl_code *code = kl_translate_scalar(what->translator, value, what->value_span);
    return kl_code_constant(what->translator->context, code, what->value_span, number) &&
           kl_translate_agree(what->translator, type, code->type, what->value_span);
}

static kl_symbol *declare_variable(const declaration *what, const char *name, const kl_type *type,
                                   const kl_symbol *value) {
    kl_arena *arena = what->translator->arena;
    double initial = fmin(fmax(0, type->lower), type->upper);
    if (value && !constant_of(what, type, value, &initial)) return NULL;
    return kl_symbol_value(
        arena, kl_code_variable(arena, kl_model_add_variable(what->model, name, what->span, type, initial)));
}

kl_symbol *kl_translate_variable(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, kl_model *model,
                                 const char *name) {
    const kl_type *type = syntax ? kl_translate_type(translator, scope, syntax->items[0]) : NULL;
    if (!type) return NULL;
    const kl_syntax *initial = syntax->items[1];
    const kl_type *element = type;
    while (element->kind == KL_TYPE_ARRAY && initial->kind != KL_SYNTAX_ARRAY) element = element->parts[0];
    kl_symbol *value = NULL;
    if (initial->kind != KL_SYNTAX_NOTHING && !(value = kl_translate(translator, scope, initial, element))) return NULL;
    return declare(&(declaration){translator, syntax->span, initial->span, model, NULL, declare_variable}, name, type,
                   value);
}

static kl_symbol *declare_parameter(const declaration *what, const char *name, const kl_type *type,
                                    const kl_symbol *value) {
    kl_context *context = what->translator->context;
    kl_arena *arena = what->translator->arena;
    double number;
    if (!what->parameters->find(what->parameters, name, &number)) {
        if (!value)
            kl_fail(context, what->span, "the parameter `%s` has no value: give it one with --set %s=VALUE", name,
                    name);
        if (!value || !constant_of(what, type, value, &number)) return NULL;
        what->parameters->note(what->parameters, name, number);
    }
    if (!type && value && kl_is_enumeration(value->type)) type = value->type;
    if (type && !kl_type_holds(type, number)) {
        kl_buffer text = {.context = context};
        kl_type_print(&text, type);
        kl_fail(context, what->span, "the parameter `%s` is %s, which is not %s %s", name, kl_number_text(number).text,
                kl_number_is_whole(number) ? "in" : "a whole number in", kl_buffer_text(&text));
        kl_buffer_free(&text);
        return NULL;
    }
    return kl_symbol_value(arena, kl_is_enumeration(type) ? kl_code_enumerator(arena, what->span, type, (size_t)number)
                                                          : kl_code_real(arena, what->span, number));
}

/* Whether a parameter's shape is an array whose elements have no type: they may then be any numbers. */
static bool is_untyped(const kl_syntax *shape) {
    while (shape->kind == KL_SYNTAX_ARRAY_TYPE) shape = shape->items[0];
    return shape->kind == KL_SYNTAX_NOTHING;
}

static const kl_type *with_real_elements(kl_arena *arena, const kl_type *type) {
    if (!type) return NULL;
    return type->kind == KL_TYPE_ARRAY ? kl_type_array(arena, type->count, with_real_elements(arena, type->parts[0]))
                                       : kl_type_real();
}

kl_symbol *kl_translate_parameter(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax,
                                  kl_parameters *parameters, const char *name, kl_symbol *given) {
    if (!syntax) return NULL;
    const kl_syntax *shape = syntax->items[0], *fallback = syntax->items[1];
    const kl_type *type = NULL;
    if (shape->kind != KL_SYNTAX_NOTHING) {
        type = kl_translate_type(translator, scope, shape);
        if (is_untyped(shape)) type = with_real_elements(translator->arena, type);
        if (!type) return NULL;
    }
    declaration what = {translator, syntax->span, given ? given->span : fallback->span,
                        NULL,       parameters,   declare_parameter};
    if (!given && fallback->kind != KL_SYNTAX_NOTHING && !(given = kl_translate(translator, scope, fallback, type)))
        return NULL;
    return declare(&what, name, type, given);
}

typedef struct {
    const kl_observer *observer;
    uint32_t stray; /* the slot, plus one, of a variable that is written and is not the observer's */
} ownership;

static void check_write(void *data, kl_use how, uint32_t slot) {
    ownership *check = data;
    if (how == KL_USE_WRITE && slot - check->observer->first_slot >= check->observer->slots) check->stray = slot + 1;
}

static uint32_t first_slot(const kl_symbol *symbol) {
    if (symbol->kind == KL_SYMBOL_VALUE) return symbol->code->slot;
    if (symbol->kind == KL_SYMBOL_ARRAY) return first_slot(symbol->items[0]);
    size_t field = 0;
    while (symbol->type->parts[field]->scalars == 0) field++;
    return first_slot(symbol->members[KL_VALUES]->items[field].value);
}

bool kl_translate_observer(kl_translator *translator, kl_symbol *scope, const kl_syntax *syntax, kl_model *model,
                           const char *name, const kl_symbol *variables) {
    kl_observer *observer = variables ? kl_model_add_observer(model, name, syntax->span) : NULL;
    if (!observer) return false;
    observer->slots = (uint32_t)variables->type->scalars;
    observer->first_slot = observer->slots ? first_slot(variables) : 0;
    for (size_t i = 0; i < syntax->items[2]->count; i++) {
        const kl_syntax *written = syntax->items[2]->items[i];
        kl_rule rule = {kl_translate_event(translator, scope, written->items[0]), NULL};
        rule.effect = kl_translate_statement(translator, scope, written->items[1]);
        if (!rule.event || !rule.effect || !KL_APPEND(translator->arena, observer->rules, rule)) return false;
        ownership check = {observer, 0};
        kl_code_uses(rule.effect, check_write, &check);
        if (check.stray) {
            kl_fail(translator->context, written->span, "the observer `%s` may change only itself, not `%s`", name,
                    model->variables.items[check.stray - 1]->name);
            return false;
        }
    }
    return true;
}
