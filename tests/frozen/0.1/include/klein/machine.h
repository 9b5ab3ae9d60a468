/* The machine: a state, the present event, and the means to run code on them. Each thread has its own. */
#ifndef KLEIN_MACHINE_H
#define KLEIN_MACHINE_H

#include <klein/code.h>

KL_BEGIN_API

struct kl_machine {
    double *state;
    const kl_labels *event; /* of the case that is completing, or NULL */

    /* The slots that were written since the last commit or undo, each once. `before` has their old values, by slot. */
    uint32_t *changed;
    size_t changed_count;
    double *before;
    bool *is_changed;

    /* The first node that could not be run. It gave 0 and changed nothing, so one check after a run is enough. */
    const kl_code *fault;
    const kl_variable *fault_variable;
    double fault_value;

    size_t variables;
    double *held_values; /* room for the assignments of a KL_OP_TOGETHER */
    const kl_code **held_targets;

    void *reserved[4];
};

kl_machine *kl_machine_create(kl_arena *arena, size_t variables);

/* Returns a value's value. Statements change the state. */
static inline double kl_code_run(const kl_code *code, kl_machine *machine) { return code->run(code, machine); }

/* Writes one variable as a statement would, without checking its type. */
static inline void kl_machine_write(kl_machine *machine, uint32_t slot, double value) {
    if (!machine->is_changed[slot]) {
        machine->is_changed[slot] = true;
        machine->before[slot] = machine->state[slot];
        machine->changed[machine->changed_count++] = slot;
    }
    machine->state[slot] = value;
}

static inline void kl_machine_commit(kl_machine *machine) {
    for (size_t i = 0; i < machine->changed_count; i++) machine->is_changed[machine->changed[i]] = false;
    machine->changed_count = 0;
}

static inline void kl_machine_undo(kl_machine *machine) {
    for (size_t i = 0; i < machine->changed_count; i++) {
        uint32_t slot = machine->changed[i];
        machine->state[slot] = machine->before[slot];
        machine->is_changed[slot] = false;
    }
    machine->changed_count = 0;
}

/* Records the machine's fault in the context, in words, and clears it from the machine. */
kl_status kl_machine_fail(kl_context *context, kl_machine *machine);

/* The value of code that reads nothing. Fails with a message where it reads something or has a fault. */
bool kl_code_constant(kl_context *context, const kl_code *code, kl_span where, double *value);

KL_END_API

#endif
