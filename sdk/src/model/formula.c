/* Works out a measure from the answers for its reward variables. */
#include <klein/problem.h>

#include <math.h>

/* Folds into `result` what the answers that the formula reads say of their kind and their shortcomings. */
static void gather(const kl_code *code, kl_answer *const *answers, bool *seen, kl_answer *result) {
    for (uint32_t i = 0; i < code->count; i++) gather(code->operands[i], answers, seen, result);
    if (code->op != KL_OP_RESULT || seen[code->slot]) return;
    seen[code->slot] = true;
    const kl_answer *answer = answers[code->slot];
    if (answer->kind == KL_UNANSWERED && !result->reason)
        result->reason = answer->reason ? answer->reason : "no solver answered it";
    if (answer->kind > result->kind) result->kind = answer->kind;
    if (answer->kind == KL_CONFIDENCE) result->confidence = fmax(result->confidence - (1 - answer->confidence), 0);
    if (answer->samples > 0 && (result->samples == 0 || answer->samples < result->samples))
        result->samples = answer->samples;
    if (!result->shortfall) result->shortfall = answer->shortfall;
}

static kl_status carry_errors(kl_arena *arena, const kl_code *formula, kl_answer *const *answers, size_t count,
                              kl_answer *result) {
    kl_machine *machine = kl_machine_create(arena, count);
    kl_interval *ranges = KL_ARRAY(arena, kl_interval, count);
    bool *seen = KL_ARRAY(arena, bool, count);
    if (!machine || !ranges || !seen) return kl_failure(kl_arena_context(arena));

    *result = (kl_answer){.kind = KL_BOUND, .confidence = 1};
    gather(formula, answers, seen, result);
    for (size_t i = 0; i < count; i++) {
        const kl_answer *answer = answers[i];
        machine->state[i] = answer->value;
        ranges[i] = (kl_interval){answer->value - answer->below, answer->value + answer->above};
        if (answer->below > 0) ranges[i].lower = nextafter(ranges[i].lower, -INFINITY);
        if (answer->above > 0) ranges[i].upper = nextafter(ranges[i].upper, INFINITY);
    }
    if (!result->reason) {
        result->value = kl_code_run(formula, machine) + 0.0;
        kl_interval range = kl_code_enclose(formula, ranges);
        result->below = range.lower == result->value ? 0 : result->value - range.lower;
        result->above = range.upper == result->value ? 0 : range.upper - result->value;
        if (machine->fault && machine->fault->op == KL_OP_DIVIDE && machine->fault_value == 0)
            result->reason = "it divides by a result that is 0";
        else if (machine->fault || isnan(range.lower)) result->reason = "its formula has no value for these results";
        else if (!isfinite(result->below + result->above))
            result->reason = "the errors of its parts leave it unbounded";
    }
    if (result->reason) *result = (kl_answer){.reason = result->reason};
    return KL_OK;
}

kl_status kl_problem_evaluate(const kl_problem *problem, const kl_measure *measure, kl_answer *const *answers,
                              kl_answer *result) {
    const kl_code *formula = measure->formula;
    if (measure->answer || (formula->op == KL_OP_RESULT && answers[formula->slot]->kind != KL_UNANSWERED)) {
        *result = measure->answer ? *measure->answer : *answers[formula->slot];
        return KL_OK;
    }
    kl_context *context = kl_arena_context(problem->arena);
    kl_arena *scratch = kl_arena_create(context);
    kl_status status =
        scratch ? carry_errors(scratch, formula, answers, problem->rewards.count, result) : kl_failure(context);
    kl_arena_destroy(scratch);
    return status;
}

void kl_problem_widen(const kl_problem *problem, kl_answer *answer) {
    if (problem->error == 0 || answer->kind == KL_UNANSWERED) return;
    if (isinf(problem->error)) {
        kl_answer_set(answer, answer->value, 0, KL_APPROXIMATION);
    } else if (isfinite(answer->value)) {
        answer->below += problem->error * fabs(answer->value);
        answer->above += problem->error * fabs(answer->value);
        if (answer->kind == KL_BOUND) answer->kind = KL_ESTIMATE;
    }
}
