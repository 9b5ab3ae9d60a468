/* Makes machines, and puts their faults into words. */
#include <klein/machine.h>
#include <klein/source.h>

#include <math.h>

kl_machine *kl_machine_create(kl_arena *arena, size_t variables) {
    kl_machine *machine = KL_NEW(arena, kl_machine);
    if (!machine) return NULL;
    machine->state = KL_ARRAY(arena, double, variables);
    machine->before = KL_ARRAY(arena, double, variables);
    machine->changed = KL_ARRAY(arena, uint32_t, variables);
    machine->is_changed = KL_ARRAY(arena, bool, variables);
    machine->variables = variables;
    machine->held_values = KL_ARRAY(arena, double, variables);
    machine->held_targets = KL_ARRAY(arena, const kl_code *, variables);
    return machine->held_values && machine->held_targets && machine->state && machine->before && machine->changed &&
                   machine->is_changed
               ? machine
               : NULL;
}

static kl_status fail_store(kl_context *context, kl_span where, const kl_variable *variable, double value) {
    const kl_type *type = variable->type;
    kl_fail(context, where, "`%s` would become %s, ", variable->name, kl_number_text(value).text);
    if (value < 0 && type->lower == 0 && isinf(type->upper)) return kl_fault_append(context, "which is below 0");
    if (value < type->lower || value > type->upper)
        return kl_fault_append(context, "outside its range %s..%s", kl_number_text(type->lower).text,
                               kl_number_text(type->upper).text);
    return kl_fault_append(context, "%s",
                           fabs(value) > KL_WHOLE_LIMIT ? "which overflows" : "where a whole number is needed");
}

static kl_status fail_operation(kl_context *context, const kl_code *code, double value) {
    kl_word number = kl_number_text(value);
    if (code->op == KL_OP_PICK && !kl_number_is_whole(value))
        return kl_fail(context, code->span, "the index is %s, where a whole number is needed", number.text);
    if (code->op == KL_OP_PICK)
        return kl_fail(context, code->span, "the index %s is outside %.0f..%.0f", number.text, code->number,
                       code->number + code->operands[1]->count - 1);
    if ((code->op == KL_OP_DIVIDE || code->op == KL_OP_MODULO) && value == 0)
        return kl_fail(context, code->span, "division by 0");
    if (code->op == KL_OP_MODULO)
        return kl_fail(context, code->span, "the remainder needs whole numbers, but was given %s", number.text);
    if (code->op == KL_OP_LOG || code->op == KL_OP_SQRT)
        return kl_fail(context, code->span, "%s(%s) has no value", code->op == KL_OP_LOG ? "log" : "sqrt", number.text);
    if (code->op == KL_OP_CALLBACK) return kl_fail(context, code->span, "a function of the model gave %s", number.text);
    if (isnan(value)) return kl_fail(context, code->span, "this expression has no value");
    return kl_fail(context, code->span, "%s",
                   isinf(value) ? "overflow: the value is too large for a real number"
                                : "overflow: whole numbers end at 2^53 (write 1.0 for a real 1)");
}

kl_status kl_machine_fail(kl_context *context, kl_machine *machine) {
    const kl_code *code = machine->fault;
    machine->fault = NULL;
    if (!code || kl_fault_status(context) != KL_OK) return kl_failure(context);
    if (machine->fault_variable) return fail_store(context, code->span, machine->fault_variable, machine->fault_value);
    return fail_operation(context, code, machine->fault_value);
}

bool kl_code_constant(kl_context *context, const kl_code *code, kl_span where, double *value) {
    if (!code) return false;
    if (code->reads) {
        kl_fail(context, where, "`%.*s` must be a constant, but it depends on the state", KL_QUOTE(where));
        return false;
    }
    kl_machine machine = {0};
    *value = kl_code_run(code, &machine);
    if (!machine.fault) return true;
    kl_machine_fail(context, &machine);
    return false;
}
