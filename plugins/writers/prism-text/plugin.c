/* prism-text: a flat Markovian model in the PRISM language, as a `ctmc` with one module. */
#include "prism_text.h"

#include <klein/delay.h>
#include <klein/execution.h>
#include <klein/solver.h>
#include <klein/writer.h>

#include <math.h>
#include <string.h>

enum { MOST_FORMULA = 1000 }; /* operations in a named value that is kept */

static kl_status check_action(kl_context *context, const kl_action *action) {
    if (!action->delay) return kl_fail(context, action->span, "PRISM cannot express the instant `%s`", action->name);
    for (kl_family family = KL_EXPONENTIAL + 1; kl_family_name(family); family++)
        if (kl_delay_families(action->delay) >> family & 1)
            return kl_fail(context, action->span, "PRISM cannot express the %s delay of `%s`", kl_family_name(family),
                           action->name);
    if (!action->rate)
        return kl_fail(context, action->span, "PRISM cannot express the %s of `%s`",
                       action->effort ? "effort function" : "policy", action->name);
    if (kl_delay_families(action->delay) == 1U << KL_PASSIVE)
        kl_say(context, KL_NOTE, action->span, "a passive action with no partner never happens, so it is left out");
    return KL_OK;
}

static kl_status check_model(const exporter *e) {
    const kl_model *model = e->model;
    if (model->features.count)
        return kl_fail(e->context, KL_NOWHERE, "PRISM cannot express the feature `%s`, which the model uses",
                       model->features.items[0]);
    for (size_t i = 0; i < model->variables.count; i++) {
        const kl_variable *variable = model->variables.items[i];
        if (e->names[i] && variable->type->kind == KL_TYPE_REAL)
            return kl_fail(e->context, variable->span, "PRISM cannot express the real variable `%s`", variable->name);
    }
    for (size_t i = 0; i < model->actions.count; i++) KL_TRY(check_action(e->context, model->actions.items[i]));
    return KL_OK;
}

/* Runs the initial choices, each of which must have only one case that can happen. */
static kl_status find_start(const exporter *e, kl_machine *machine) {
    const kl_model *model = e->model;
    double *probabilities = KL_ARRAY(e->arena, double, model->most_cases);
    if (!probabilities) return kl_failure(e->context);
    for (size_t i = 0; i < model->variables.count; i++) machine->state[i] = model->variables.items[i]->initial;
    for (size_t i = 0; i < model->choices.count; i++) {
        const kl_action *choice = model->choices.items[i];
        const kl_case *only = NULL;
        KL_TRY(kl_action_cases(e->context, model, choice, machine, probabilities));
        for (size_t k = 0; k < choice->cases.count; k++) {
            if (probabilities[k] == 0) continue;
            if (only) return kl_fail(e->context, choice->span, "PRISM cannot express a random start");
            only = choice->cases.items[k];
        }
        if (only && only->effect) kl_code_run(only->effect, machine);
        if (machine->fault) return kl_execution_fail(e->context, model, choice, machine);
        kl_machine_commit(machine);
    }
    return KL_OK;
}

/* Those names that are legal go first, so that they keep their spelling. */
static kl_status name_variables(exporter *e, namer *names) {
    const kl_model *model = e->model;
    bool *observes = KL_ARRAY(e->arena, bool, model->variables.count);
    e->names = KL_ARRAY(e->arena, const char *, model->variables.count);
    if (!observes || !e->names) return kl_failure(e->context);
    for (size_t i = 0; i < model->observers.count; i++)
        memset(observes + model->observers.items[i]->first_slot, true, model->observers.items[i]->slots);
    for (int renaming = 0; renaming < 2; renaming++)
        for (size_t i = 0; i < model->variables.count; i++)
            if (!observes[i] && !e->names[i])
                e->names[i] = (renaming ? name_make : name_claim)(e->arena, names, model->variables.items[i]->name);
    return kl_fault_status(e->context);
}

static void end_declaration(const exporter *e, const char *name, const char *original) {
    kl_buffer_print(e->out, ";");
    if (strcmp(name, original) != 0)
        kl_buffer_print(e->out, " // "), kl_buffer_add_inline(e->out, original, MOST_COMMENT);
    kl_buffer_print(e->out, "\n");
}

typedef struct {
    const exporter *e;
    bool observes;
} reading;

static void note_observer(void *data, kl_use how, uint32_t slot) {
    reading *r = data;
    r->observes |= how == KL_USE_READ && !r->e->names[slot];
}

static bool is_formula(const exporter *e, const char *name, const kl_symbol *symbol) {
    if (symbol->kind != KL_SYMBOL_VALUE || symbol->code->reads & ~KL_READS_STATE || symbol->code->size > MOST_FORMULA)
        return false;
    reading r = {e, false};
    kl_code_uses(symbol->code, note_observer, &r);
    return !r.observes && (symbol->code->op != KL_OP_VARIABLE || strcmp(symbol->code->variable->name, name) != 0);
}

static kl_status put_formulas(exporter *e, namer *names) {
    size_t start = e->out->length;
    for (const kl_symbol *scope = e->model->scope; scope; scope = scope->parent)
        for (size_t i = 0; scope->members[KL_VALUES] && i < scope->members[KL_VALUES]->count; i++) {
            kl_map_entry entry = scope->members[KL_VALUES]->items[i];
            const kl_symbol *symbol = entry.value;
            if (symbol != kl_symbol_find(e->model->scope, KL_VALUES, entry.name) || !is_formula(e, entry.name, symbol))
                continue;
            const char *name = name_make(e->arena, names, entry.name);
            if (!name) return kl_failure(e->context);
            if (e->out->length == start)
                kl_buffer_print(e->out, "\n// For use in properties. The commands have these values written in.\n");
            kl_buffer_print(e->out, "formula %s = ", name);
            put_expression(e, substitute(&(substitution){.arena = e->arena}, symbol->code), AS_IT_IS);
            end_declaration(e, name, entry.name);
        }
    return kl_fault_status(e->context);
}

/* PRISM's integers have 32 bits, and a range must have two values at least. */
static kl_status put_variable(const exporter *e, const kl_variable *variable, double initial) {
    const kl_type *type = variable->type;
    const char *name = e->names[variable->slot];
    double upper = fmax(type->upper, type->lower + 1);
    if (fabs(initial) > INT32_MAX)
        return kl_fail(e->context, variable->span, "PRISM cannot express `%s`, which starts past 32 bits",
                       variable->name);
    if (fmax(upper, 0) - fmin(type->lower, 0) >= INT32_MAX) kl_buffer_print(e->out, "    %s : int", name);
    else kl_buffer_print(e->out, "    %s : [%.0f..%.0f]", name, type->lower, upper);
    kl_buffer_print(e->out, " init %.0f", initial);
    end_declaration(e, name, variable->name);
    for (size_t i = 0; type->kind == KL_TYPE_ENUMERATION && i < type->count; i++) {
        kl_buffer_print(e->out, "        // %zu is ", i);
        kl_buffer_add_inline(e->out, type->names[i], MOST_COMMENT);
        kl_buffer_print(e->out, "\n");
    }
    return KL_OK;
}

static kl_status put_model(exporter *e) {
    const kl_model *model = e->model;
    kl_machine *start = kl_machine_create(e->arena, model->variables.count);
    namer names = {0};
    if (!start) return kl_failure(e->context);
    KL_TRY(name_variables(e, &names));
    KL_TRY(check_model(e));
    KL_TRY(find_start(e, start));
    kl_buffer_print(e->out, "ctmc\n");
    KL_TRY(put_formulas(e, &names));
    const char *name = name_make(e->arena, &names, model->name);
    if (!name) return kl_failure(e->context);
    kl_buffer_print(e->out, "\nmodule %s\n", name);
    for (size_t i = 0; i < model->variables.count; i++)
        if (e->names[i]) KL_TRY(put_variable(e, model->variables.items[i], start->state[i]));
    kl_buffer_print(e->out, "\n");
    KL_TRY(put_commands(e));
    kl_buffer_print(e->out, "endmodule\n");
    return KL_OK;
}

static kl_status write_model(kl_context *context, const char *type, const void *object, kl_buffer *out) {
    (void)type;
    exporter e = {.context = context,
                  .arena = kl_arena_create(context),
                  .model = ((const kl_problem *)object)->model,
                  .out = out};
    kl_status status = e.arena ? put_model(&e) : kl_failure(context);
    kl_arena_destroy(e.arena);
    return status;
}

static const kl_writer writer = {.size = sizeof writer, .takes = KL_MODEL, .write_object = write_model};

const kl_plugin klein_plugin = {
    KL_PLUGIN_HEAD,
    .kind = KL_WRITER,
    .name = "prism-text",
    .version = KLEIN_VERSION,
    .summary = "exports a flat Markovian model in the PRISM language",
    .extensions = ".prism .sm",
    .table = &writer,
};
