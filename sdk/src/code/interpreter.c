/* The interpreter. Each node carries the function that runs it, chosen once by its operation and its operands. */
#include "interpreter.h"

#include <math.h>

typedef double runner(const kl_code *code, kl_machine *machine);

__attribute__((cold)) static double fault(const kl_code *code, kl_machine *machine, const kl_variable *variable,
                                          double value) {
    if (!machine->fault) {
        machine->fault = code;
        machine->fault_variable = variable;
        machine->fault_value = value;
    }
    return 0;
}

static inline double operand(const kl_code *code, kl_machine *machine, uint32_t index) {
    const kl_code *inner = code->operands[index];
    if (inner->op == KL_OP_VARIABLE) return machine->state[inner->slot];
    return inner->op == KL_OP_NUMBER ? inner->number : kl_code_run(inner, machine);
}

static inline bool is_whole(double value) { return fabs(value) <= KL_WHOLE_LIMIT && (double)(int64_t)value == value; }

/* A result may be infinite only if what it came from was. */
static inline double checked(const kl_code *code, kl_machine *machine, double result, bool from_infinity) {
    bool fits = code->sort == KL_SORT_WHOLE ? fabs(result) <= KL_WHOLE_LIMIT : isfinite(result);
    return fits || (from_infinity && !isnan(result)) ? result : fault(code, machine, NULL, result);
}

static double run_number(const kl_code *code, kl_machine *machine) {
    (void)machine;
    return code->number;
}

static double run_variable(const kl_code *code, kl_machine *machine) { return machine->state[code->slot]; }

static double run_fires(const kl_code *code, kl_machine *machine) {
    return machine->event && kl_labels_meet(machine->event, code->labels);
}

static double run_nothing(const kl_code *code, kl_machine *machine) { return fault(code, machine, NULL, NAN); }

/* The entry that a pick stands for, or NULL after a fault. */
static const kl_code *picked(const kl_code *code, kl_machine *machine) {
    double index = operand(code, machine, 0), at = index - code->number;
    const kl_code *list = code->operands[1];
    if (at >= 0 && at < list->count && is_whole(index)) return list->operands[(size_t)at];
    fault(code, machine, NULL, index);
    return NULL;
}

static double run_pick(const kl_code *code, kl_machine *machine) {
    const kl_code *entry = picked(code, machine);
    return entry ? kl_code_run(entry, machine) : 0;
}

static void swap_with_before(kl_machine *machine) {
    for (size_t i = 0; i < machine->changed_count; i++) {
        uint32_t slot = machine->changed[i];
        double now = machine->state[slot];
        machine->state[slot] = machine->before[slot];
        machine->before[slot] = now;
    }
}

static double run_before(const kl_code *code, kl_machine *machine) {
    size_t changed = machine->changed_count;
    swap_with_before(machine);
    machine->changed_count = 0; /* so that a nested one does not swap back */
    double value = operand(code, machine, 0);
    machine->changed_count = changed;
    swap_with_before(machine);
    return value;
}

static double run_if(const kl_code *code, kl_machine *machine) {
    return operand(code, machine, operand(code, machine, 0) != 0 ? 1 : 2);
}

static double run_not(const kl_code *code, kl_machine *machine) { return operand(code, machine, 0) == 0; }
static double run_negate(const kl_code *code, kl_machine *machine) { return -operand(code, machine, 0); }

static double run_function(const kl_code *code, kl_machine *machine) {
    double x = operand(code, machine, 0), y;
    switch (code->op) {
    case KL_OP_ABS: return fabs(x);
    case KL_OP_FLOOR: y = floor(x); break;
    case KL_OP_CEIL: y = ceil(x); break;
    case KL_OP_ROUND: y = round(x); break;
    case KL_OP_EXP: y = exp(x); break;
    case KL_OP_LOG: return x > 0 ? log(x) : fault(code, machine, NULL, x);
    default: return x >= 0 ? sqrt(x) : fault(code, machine, NULL, x);
    }
    return checked(code, machine, y, isinf(x));
}

static double run_multiply(const kl_code *code, kl_machine *machine) {
    double a = operand(code, machine, 0), b = operand(code, machine, 1);
    return checked(code, machine, a * b, isinf(a) || isinf(b));
}

static double run_divide(const kl_code *code, kl_machine *machine) {
    double a = operand(code, machine, 0), b = operand(code, machine, 1);
    return b == 0 ? fault(code, machine, NULL, 0) : checked(code, machine, a / b, isinf(a));
}

static double run_modulo(const kl_code *code, kl_machine *machine) {
    double a = operand(code, machine, 0), b = operand(code, machine, 1);
    if (b == 0) return fault(code, machine, NULL, 0);
    if (!is_whole(a) || !is_whole(b)) return fault(code, machine, NULL, is_whole(a) ? b : a);
    int64_t divisor = (int64_t)b, rest = (int64_t)a % divisor;
    return (double)(rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest);
}

static double run_power(const kl_code *code, kl_machine *machine) {
    double a = operand(code, machine, 0), b = operand(code, machine, 1);
    return checked(code, machine, pow(a, b), isinf(a) || isinf(b));
}

/* Each comparison has a general form, and one for a variable against a number. */
#define COMPARISON(name, sign)                                                    \
    static double run_##name(const kl_code *code, kl_machine *machine) {          \
        double a = operand(code, machine, 0);                                     \
        return a sign operand(code, machine, 1);                                  \
    }                                                                             \
    static double run_variable_##name(const kl_code *code, kl_machine *machine) { \
        return machine->state[code->slot] sign code->number;                      \
    }
COMPARISON(equal, ==)
COMPARISON(unequal, !=)
COMPARISON(less, <)
COMPARISON(less_equal, <=)
COMPARISON(greater, >)
COMPARISON(greater_equal, >=)

static double run_sum(const kl_code *code, kl_machine *machine) {
    double sum = 0;
    for (uint32_t i = 0; i < code->count; i++) {
        double term = operand(code, machine, i);
        sum = checked(code, machine, sum + term, isinf(sum) || isinf(term));
    }
    return sum;
}

static double run_extreme(const kl_code *code, kl_machine *machine) {
    double best = code->op == KL_OP_MIN ? INFINITY : -INFINITY;
    for (uint32_t i = 0; i < code->count; i++) {
        double value = operand(code, machine, i);
        if (code->op == KL_OP_MIN ? value < best : value > best) best = value;
    }
    return best;
}

static double run_and(const kl_code *code, kl_machine *machine) {
    for (uint32_t i = 0; i < code->count; i++)
        if (kl_code_run(code->operands[i], machine) == 0) return 0;
    return 1;
}

static double run_or(const kl_code *code, kl_machine *machine) {
    for (uint32_t i = 0; i < code->count; i++)
        if (kl_code_run(code->operands[i], machine) != 0) return 1;
    return 0;
}

static double run_block(const kl_code *code, kl_machine *machine) {
    for (uint32_t i = 0; i < code->count; i++) kl_code_run(code->operands[i], machine);
    return 0;
}

static double store(const kl_code *code, kl_machine *machine, const kl_code *target, double value) {
    if (!kl_type_holds(target->type, value)) return fault(code, machine, target->variable, value);
    kl_machine_write(machine, target->slot, value + 0.0); /* -0 becomes 0 */
    return 0;
}

static const kl_code *target_of(const kl_code *code, kl_machine *machine) {
    const kl_code *target = code->operands[0];
    while (target && target->op == KL_OP_PICK) target = picked(target, machine);
    return target;
}

static double run_together(const kl_code *code, kl_machine *machine) {
    if (code->count > machine->variables) return fault(code, machine, NULL, NAN);
    for (uint32_t i = 0; i < code->count; i++) {
        machine->held_targets[i] = target_of(code->operands[i], machine);
        machine->held_values[i] = operand(code->operands[i], machine, 1);
    }
    for (uint32_t i = 0; i < code->count && !machine->fault; i++)
        store(code->operands[i], machine, machine->held_targets[i], machine->held_values[i]);
    return 0;
}

static double run_assign(const kl_code *code, kl_machine *machine) {
    const kl_code *target = target_of(code, machine);
    double value = operand(code, machine, 1);
    if (!target || machine->fault) return 0;
    return store(code, machine, target, code->op == KL_OP_INCREASE ? machine->state[target->slot] + value : value);
}

/* A whole variable increased by a whole number: the common arc of a net. */
static double run_step(const kl_code *code, kl_machine *machine) {
    double value = machine->state[code->slot] + code->number;
    if (value < code->type->lower || value > code->type->upper || fabs(value) > KL_WHOLE_LIMIT)
        return fault(code, machine, code->operands[0]->variable, value);
    kl_machine_write(machine, code->slot, value);
    return 0;
}

static double run_callback(const kl_code *code, kl_machine *machine) {
    double values[KL_CALLBACK_LIMIT];
    const kl_callback *callback = code->callback;
    for (uint32_t i = 0; i < code->count; i++) values[i] = operand(code, machine, i);
    double result = callback->function(callback->data, values, values + callback->reads);
    if (isnan(result) || (code->sort == KL_SORT_WHOLE && !is_whole(result))) return fault(code, machine, NULL, result);
    for (uint32_t i = callback->reads; i < code->count; i++) store(code, machine, code->operands[i], values[i]);
    return result;
}

void kl_interpreter_bind(kl_code *code) {
    static runner *const general[] = {
        [KL_OP_NUMBER] = run_number,
        [KL_OP_VARIABLE] = run_variable,
        [KL_OP_RESULT] = run_variable,
        [KL_OP_FIRES] = run_fires,
        [KL_OP_CALLBACK] = run_callback,
        [KL_OP_LIST] = run_nothing,
        [KL_OP_PICK] = run_pick,
        [KL_OP_BEFORE] = run_before,
        [KL_OP_IF] = run_if,
        [KL_OP_NEGATE] = run_negate,
        [KL_OP_NOT] = run_not,
        [KL_OP_ABS] = run_function,
        [KL_OP_FLOOR] = run_function,
        [KL_OP_CEIL] = run_function,
        [KL_OP_ROUND] = run_function,
        [KL_OP_EXP] = run_function,
        [KL_OP_LOG] = run_function,
        [KL_OP_SQRT] = run_function,
        [KL_OP_MULTIPLY] = run_multiply,
        [KL_OP_DIVIDE] = run_divide,
        [KL_OP_MODULO] = run_modulo,
        [KL_OP_POWER] = run_power,
        [KL_OP_EQUAL] = run_equal,
        [KL_OP_UNEQUAL] = run_unequal,
        [KL_OP_LESS] = run_less,
        [KL_OP_LESS_EQUAL] = run_less_equal,
        [KL_OP_GREATER] = run_greater,
        [KL_OP_GREATER_EQUAL] = run_greater_equal,
        [KL_OP_SUM] = run_sum,
        [KL_OP_MIN] = run_extreme,
        [KL_OP_MAX] = run_extreme,
        [KL_OP_AND] = run_and,
        [KL_OP_OR] = run_or,
        [KL_OP_DELAY] = run_nothing,
        [KL_OP_BLOCK] = run_block,
        [KL_OP_ASSIGN] = run_assign,
        [KL_OP_INCREASE] = run_assign,
        [KL_OP_TOGETHER] = run_together,
    };
    static runner *const against_number[] = {run_variable_equal,      run_variable_unequal, run_variable_less,
                                             run_variable_less_equal, run_variable_greater, run_variable_greater_equal};
    code->run = general[code->op];
    if (code->count != 2 || code->operands[0]->op != KL_OP_VARIABLE || code->operands[1]->op != KL_OP_NUMBER) return;
    const kl_code *variable = code->operands[0], *number = code->operands[1];
    if (code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL) {
        code->run = against_number[code->op - KL_OP_EQUAL];
    } else if (code->op == KL_OP_INCREASE && variable->sort == KL_SORT_WHOLE && is_whole(number->number)) {
        code->run = run_step;
        code->type = variable->type;
    } else {
        return;
    }
    code->slot = variable->slot;
    code->number = number->number;
}
