/* The steps of running a model that every solver takes alike: rates, cases, and ties by rank, group and weight. */
#include <klein/execution.h>

#include <float.h>
#include <math.h>
#include <stdlib.h>

void kl_state_print(kl_buffer *out, const kl_model *model, const double *state) {
    enum { ALL_UP_TO = 8, SHOWN = 24 };
    size_t shown = 0, zeros = 0, hidden = 0;
    for (size_t i = 0; i < model->variables.count; i++) {
        const kl_variable *variable = model->variables.items[i];
        if (model->variables.count > ALL_UP_TO && state[i] == 0 && variable->type->kind != KL_TYPE_ENUMERATION) {
            zeros++;
        } else if (shown == SHOWN) {
            hidden++;
        } else {
            kl_buffer_print(out, "%s%s = ", shown++ ? ", " : "", variable->name);
            kl_type_print_value(out, variable->type, state[i]);
        }
    }
    if (hidden) kl_buffer_print(out, ", and %zu more", hidden);
    else if (zeros) kl_buffer_print(out, "%s", shown ? ", all others 0" : "all 0");
}

kl_status kl_execution_fail(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine) {
    kl_machine_fail(context, machine);
    kl_machine_undo(machine);
    kl_buffer state = {.context = context};
    kl_state_print(&state, model, machine->state);
    if (action) {
        kl_fault_locate(context, action->span);
        kl_fault_append(context, ", in `%s`", action->name);
    }
    kl_fault_append(context, ", in the state (%s)", kl_buffer_text(&state));
    kl_buffer_free(&state);
    return kl_failure(context);
}

/* Runs code that must give a finite number that is not negative. */
static kl_status run_amount(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine,
                            const kl_code *code, const char *what, double *amount) {
    *amount = code->op == KL_OP_NUMBER ? code->number : kl_code_run(code, machine);
    if (!machine->fault && *amount >= 0 && *amount < INFINITY) return KL_OK;
    if (!machine->fault)
        kl_fail(context, code->op == KL_OP_NUMBER || code->op == KL_OP_VARIABLE ? action->span : code->span,
                "the %s is %s, but it must be %s", what, kl_number_text(*amount).text,
                *amount < 0 ? "0 or more" : "finite");
    return kl_execution_fail(context, model, action, machine);
}

kl_status kl_action_rate(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine,
                         double *rate) {
    if (action->speed) KL_TRY(run_amount(context, model, action, machine, action->speed, "speed", rate));
    return run_amount(context, model, action, machine, action->rate, "rate", rate);
}

/* Sealing passes no machine, for probabilities that are all numbers. */
static kl_status fail_cases(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine) {
    return machine ? kl_execution_fail(context, model, action, machine)
                   : kl_fault_append(context, ", in `%s`", action->name);
}

kl_status kl_action_cases(kl_context *context, const kl_model *model, const kl_action *action, kl_machine *machine,
                          double *probabilities) {
    const double slack = 1e-9, rounding = 2 * DBL_EPSILON * (double)action->cases.count;
    double sum = 0, *rest = NULL;
    for (size_t i = 0; i < action->cases.count; i++) {
        const kl_case *item = action->cases.items[i];
        double p = item->probability ? kl_code_run(item->probability, machine) : 0;
        if (machine && machine->fault) return fail_cases(context, model, action, machine);
        if (p < 0 && p >= -rounding) p = 0; /* as in 1 - 0.9 - 0.1 */
        if (p < 0 || p > 1 + slack) {
            kl_fail(context, item->span, "this case has the probability %s, which is outside 0..1",
                    kl_number_rounded(p, 12).text);
            return fail_cases(context, model, action, machine);
        }
        if (!item->probability) rest = &probabilities[i];
        sum += probabilities[i] = p;
    }
    if (rest && 1 - sum > rounding) {
        *rest = 1 - sum;
        return KL_OK;
    }
    if (fabs(sum - 1) > slack) {
        kl_fail(context, action->span, "the probabilities of the cases add up to %s, not 1",
                kl_number_rounded(sum, 12).text);
        return fail_cases(context, model, action, machine);
    }
    for (size_t i = 0; i < action->cases.count && sum != 1; i++) probabilities[i] /= sum;
    return KL_OK;
}

static kl_status keep_highest_rank(kl_context *context, const kl_model *model, kl_machine *machine,
                                   kl_contender *contenders, size_t *count) {
    double highest = -INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < *count; i++) {
        const kl_action *action = model->actions.items[contenders[i].action];
        double rank = action->rank ? kl_code_run(action->rank, machine) : 0;
        if (machine->fault) return kl_execution_fail(context, model, action, machine);
        if (rank > highest) highest = rank, kept = 0;
        if (rank == highest) contenders[kept++] = contenders[i];
    }
    *count = kept;
    return KL_OK;
}

/* By group, where an action that is a group of its own has an infinite key. */
static int compare_contenders(const void *left, const void *right) {
    const kl_contender *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->action > b->action) - (a->action < b->action);
}

kl_status kl_contenders_choose(kl_context *context, const kl_model *model, kl_machine *machine,
                               kl_contender *contenders, size_t *count) {
    KL_TRY(keep_highest_rank(context, model, machine, contenders, count));
    bool sorted = true;
    for (size_t i = 0; i < *count; i++) {
        kl_contender *contender = &contenders[i];
        const kl_action *action = model->actions.items[contender->action];
        contender->key = action->group ? kl_code_run(action->group, machine) : INFINITY;
        contender->probability = 1;
        if (action->weight)
            KL_TRY(run_amount(context, model, action, machine, action->weight, "weight", &contender->probability));
        if (machine->fault) return kl_execution_fail(context, model, action, machine);
        sorted = sorted && (i == 0 || compare_contenders(contender - 1, contender) < 0);
    }
    if (!sorted) qsort(contenders, *count, sizeof *contenders, compare_contenders);

    size_t kept = 0;
    uint32_t group = 0;
    for (size_t start = 0, end = 0; start < *count; start = end, group++) {
        double key = contenders[start].key, total = 0;
        while (end < *count && (end == start || (contenders[end].key == key && key < INFINITY)))
            total += contenders[end++].probability;
        if (total == 0) {
            kl_fail(context, KL_NOWHERE, "every action that is ready in this group has the weight 0");
            return kl_execution_fail(context, model, model->actions.items[contenders[start].action], machine);
        }
        for (size_t i = start; i < end; i++)
            if (contenders[i].probability > 0)
                contenders[kept++] =
                    (kl_contender){contenders[i].action, group, contenders[i].probability / total, key};
    }
    *count = kept;
    return KL_OK;
}
