/* Builds code: checks each node's operands, works out its sort, and folds constants. */
#include "interpreter.h"

#include <klein/delay.h>

#include <math.h>
#include <stdlib.h>

static const kl_code *keep(kl_arena *arena, kl_code node) {
    size_t size = 1;
    unsigned depth = 0;
    for (uint32_t i = 0; i < node.count; i++) {
        const kl_code *inner = node.operands[i];
        node.reads |= inner->reads;
        if (inner->depth > depth) depth = inner->depth;
        size += inner->size;
    }
    if (depth >= KL_CODE_DEPTH_LIMIT || size > KL_CODE_SIZE_LIMIT) {
        kl_fail(kl_arena_context(arena), node.span, "written out in full, this is past the limit of %d %s",
                depth >= KL_CODE_DEPTH_LIMIT ? KL_CODE_DEPTH_LIMIT : KL_CODE_SIZE_LIMIT,
                depth >= KL_CODE_DEPTH_LIMIT ? "levels" : "operations");
        return NULL;
    }
    node.depth = (uint16_t)(depth + 1);
    node.size = (uint32_t)size;
    kl_interpreter_bind(&node);
    return kl_arena_copy(arena, &node, 1, sizeof node);
}

static const kl_code *constant(kl_arena *arena, kl_span span, kl_sort sort, const kl_type *type, double value) {
    return keep(arena, (kl_code){.op = KL_OP_NUMBER, .span = span, .sort = sort, .type = type, .number = value + 0.0});
}

const kl_code *kl_code_number(kl_arena *arena, kl_span span, double value) {
    return constant(arena, span, kl_number_is_whole(value) ? KL_SORT_WHOLE : KL_SORT_REAL, NULL, value);
}

const kl_code *kl_code_real(kl_arena *arena, kl_span span, double value) {
    return constant(arena, span, KL_SORT_REAL, NULL, value);
}

const kl_code *kl_code_enumerator(kl_arena *arena, kl_span span, const kl_type *type, size_t index) {
    return type ? constant(arena, span, KL_SORT_WHOLE, type, (double)index) : NULL;
}

const kl_code *kl_code_variable(kl_arena *arena, const kl_variable *variable) {
    if (!variable) return NULL;
    return keep(arena, (kl_code){.op = KL_OP_VARIABLE,
                                 .span = variable->span,
                                 .variable = variable,
                                 .slot = variable->slot,
                                 .type = variable->type,
                                 .reads = KL_READS_STATE,
                                 .sort = variable->type->kind == KL_TYPE_REAL ? KL_SORT_REAL : KL_SORT_WHOLE});
}

const kl_code *kl_code_result(kl_arena *arena, kl_span span, size_t reward) {
    return keep(arena, (kl_code){.op = KL_OP_RESULT,
                                 .span = span,
                                 .sort = KL_SORT_REAL,
                                 .slot = (uint32_t)reward,
                                 .reads = KL_READS_RESULT});
}

static int compare_labels(const void *a, const void *b) {
    uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;
    return (x > y) - (x < y);
}

const kl_code *kl_code_fires(kl_arena *arena, kl_span span, const uint32_t *labels, size_t count) {
    uint32_t *sorted = kl_arena_copy(arena, labels, count, sizeof *labels);
    kl_labels *set = KL_NEW(arena, kl_labels);
    if (!sorted || !set) return NULL;
    qsort(sorted, count, sizeof *sorted, compare_labels);
    for (size_t i = 0; i < count; i++)
        if (set->count == 0 || sorted[i] != sorted[set->count - 1]) sorted[set->count++] = sorted[i];
    set->items = sorted;
    return keep(arena, (kl_code){.op = KL_OP_FIRES, .span = span, .labels = set, .reads = KL_READS_EVENT});
}

static bool is_value(const kl_code *code) { return code->sort <= KL_SORT_REAL && code->op != KL_OP_LIST; }

static bool is_target(const kl_code *code) {
    if (code->op != KL_OP_PICK) return code->op == KL_OP_VARIABLE;
    const kl_code *list = code->operands[1];
    for (uint32_t i = 0; i < list->count; i++)
        if (!is_target(list->operands[i])) return false;
    return true;
}

static bool all_values(const kl_code *node, uint32_t from) {
    for (uint32_t i = from; i < node->count; i++)
        if (!is_value(node->operands[i])) return false;
    return true;
}

/* Whether the operands are as many and of the sorts that the operation takes. */
static bool well_formed(const kl_code *node) {
    const kl_code *const *in = node->operands;
    switch (node->op) {
    case KL_OP_IF:
        return node->count == 3 && is_value(in[0]) &&
               (all_values(node, 1) || (in[1]->sort == in[2]->sort && in[1]->sort > KL_SORT_REAL));
    case KL_OP_PICK: return node->count == 2 && is_value(in[0]) && in[1]->op == KL_OP_LIST;
    case KL_OP_ASSIGN:
    case KL_OP_INCREASE: return node->count == 2 && is_target(in[0]) && is_value(in[1]);
    case KL_OP_DELAY: return node->count == kl_family_parameters((kl_family)node->slot) && all_values(node, 0);
    case KL_OP_BLOCK:
    case KL_OP_TOGETHER:
        for (uint32_t i = 0; i < node->count; i++)
            if (node->op == KL_OP_BLOCK ? in[i]->sort != KL_SORT_STATEMENT : in[i]->op != KL_OP_ASSIGN) return false;
        return true;
    case KL_OP_CALLBACK:
        for (uint32_t i = 0; i < node->count; i++)
            if (in[i]->op != KL_OP_VARIABLE) return false;
        return node->callback && node->count <= KL_CALLBACK_LIMIT && node->sort != KL_SORT_DELAY &&
               (node->sort == KL_SORT_STATEMENT || node->callback->writes == 0);
    default: break;
    }
    if (node->op == KL_OP_BEFORE || (node->op >= KL_OP_NEGATE && node->op <= KL_OP_SQRT))
        return node->count == 1 && all_values(node, 0);
    if (node->op >= KL_OP_MULTIPLY && node->op <= KL_OP_GREATER_EQUAL) return node->count == 2 && all_values(node, 0);
    return (node->op == KL_OP_LIST || (node->op >= KL_OP_SUM && node->op <= KL_OP_OR)) && all_values(node, 0);
}

/* Gives a node the widest sort of its operands from `from` on and, if it passes one through, their common type. */
static void inherit(kl_code *node, uint32_t from, bool passes_through) {
    node->sort = KL_SORT_WHOLE;
    node->type = passes_through && from < node->count ? node->operands[from]->type : NULL;
    for (uint32_t i = from; i < node->count; i++) {
        const kl_code *inner = node->operands[i];
        if (inner->sort > node->sort) node->sort = inner->sort;
        if (node->type && !(inner->type && kl_type_equal(node->type, inner->type))) node->type = NULL;
    }
}

static void infer(kl_code *node) {
    switch (node->op) {
    case KL_OP_IF:
    case KL_OP_PICK: inherit(node, 1, true); break;
    case KL_OP_LIST:
    case KL_OP_BEFORE: inherit(node, 0, true); break;
    case KL_OP_NEGATE:
    case KL_OP_ABS:
    case KL_OP_MULTIPLY:
    case KL_OP_SUM:
    case KL_OP_MIN:
    case KL_OP_MAX: inherit(node, 0, false); break;
    case KL_OP_FLOOR:
    case KL_OP_CEIL:
    case KL_OP_ROUND:
    case KL_OP_EXP:
    case KL_OP_LOG:
    case KL_OP_SQRT:
    case KL_OP_DIVIDE:
    case KL_OP_POWER: node->sort = KL_SORT_REAL; break;
    case KL_OP_DELAY: node->sort = KL_SORT_DELAY; break;
    case KL_OP_BLOCK:
    case KL_OP_TOGETHER:
    case KL_OP_ASSIGN:
    case KL_OP_INCREASE: node->sort = KL_SORT_STATEMENT; break;
    case KL_OP_CALLBACK: node->reads = KL_CALLS_BACK; break;
    default: node->sort = KL_SORT_WHOLE;
    }
}

static bool is_truth(const kl_code *code) {
    return code->op == KL_OP_NOT || code->op == KL_OP_AND || code->op == KL_OP_OR || code->op == KL_OP_FIRES ||
           (code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL);
}

/* Drops the operands of a conjunction, disjunction or block that cannot matter. */
static void prune(kl_code *node, const kl_code **operands) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < node->count; i++) {
        const kl_code *inner = operands[i];
        bool decides =
            node->op != KL_OP_BLOCK && inner->op == KL_OP_NUMBER && (inner->number != 0) == (node->op == KL_OP_OR);
        bool idle = node->op == KL_OP_BLOCK ? inner->op == KL_OP_BLOCK && inner->count == 0
                                            : inner->op == KL_OP_NUMBER && !decides;
        if (!idle) operands[kept++] = inner;
        if (decides) break;
    }
    node->count = kept;
}

/* The operand that the node comes down to, or NULL. */
static const kl_code *shortcut(const kl_code *node) {
    const kl_code *const *in = node->operands;
    switch (node->op) {
    case KL_OP_IF: return in[0]->op == KL_OP_NUMBER ? in[in[0]->number != 0 ? 1 : 2] : NULL;
    case KL_OP_BEFORE: return in[0]->reads & KL_READS_STATE ? NULL : in[0];
    case KL_OP_BLOCK:
    case KL_OP_TOGETHER: return node->count == 1 ? in[0] : NULL;
    case KL_OP_AND:
    case KL_OP_OR: return node->count == 1 && is_truth(in[0]) ? in[0] : NULL;
    case KL_OP_PICK: {
        double at = in[0]->number - node->number;
        bool known = in[0]->op == KL_OP_NUMBER && kl_number_is_whole(at) && at >= 0 && at < in[1]->count;
        return known ? in[1]->operands[(size_t)at] : NULL;
    }
    default: return NULL;
    }
}

static const kl_code *fold(kl_arena *arena, const kl_code *code) {
    if (!code || code->reads || !is_value(code)) return code;
    for (uint32_t i = 0; i < code->count; i++)
        if (code->operands[i]->op != KL_OP_NUMBER) return code;
    kl_machine machine = {0};
    double value = kl_code_run(code, &machine);
    return machine.fault ? code : constant(arena, code->span, code->sort, NULL, value);
}

static const kl_code *build(kl_arena *arena, kl_code node, size_t count, const kl_code *const *operands) {
    if (count && !operands) return NULL;
    for (size_t i = 0; i < count; i++)
        if (!operands[i]) return NULL;
    const kl_code **copy = kl_arena_copy(arena, operands, count, sizeof(const kl_code *));
    if (!copy) return NULL;
    node.operands = copy;
    node.count = (uint32_t)count;
    if (count > KL_CODE_SIZE_LIMIT || !well_formed(&node)) {
        kl_fail(kl_arena_context(arena), node.span, "%s",
                node.op == KL_OP_ASSIGN || node.op == KL_OP_INCREASE ? "only a state variable can be changed"
                                                                     : "this operation cannot take these operands");
        return NULL;
    }
    if (node.op == KL_OP_AND || node.op == KL_OP_OR || node.op == KL_OP_BLOCK) prune(&node, copy);
    const kl_code *same = shortcut(&node);
    if (same) return same;
    infer(&node);
    return fold(arena, keep(arena, node));
}

const kl_code *kl_code_apply(kl_arena *arena, kl_span span, kl_op op, size_t count, const kl_code *const *operands) {
    return build(arena, (kl_code){.op = op, .span = span}, count, operands);
}

const kl_code *kl_code_unary(kl_arena *arena, kl_span span, kl_op op, const kl_code *a) {
    return kl_code_apply(arena, span, op, 1, &a);
}

const kl_code *kl_code_binary(kl_arena *arena, kl_span span, kl_op op, const kl_code *a, const kl_code *b) {
    return kl_code_apply(arena, span, op, 2, (const kl_code *[]){a, b});
}

const kl_code *kl_code_if(kl_arena *arena, kl_span span, const kl_code *condition, const kl_code *then,
                          const kl_code *otherwise) {
    return kl_code_apply(arena, span, KL_OP_IF, 3, (const kl_code *[]){condition, then, otherwise});
}

const kl_code *kl_code_pick(kl_arena *arena, kl_span span, const kl_code *index, const kl_code *list, double first) {
    return build(arena, (kl_code){.op = KL_OP_PICK, .span = span, .number = first}, 2,
                 (const kl_code *[]){index, list});
}

const kl_code *kl_code_callback(kl_arena *arena, kl_span span, kl_sort sort, kl_callback callback,
                                const kl_code *const *variables) {
    const kl_callback *kept = kl_arena_copy(arena, &callback, 1, sizeof callback);
    if (!kept) return NULL;
    return build(arena, (kl_code){.op = KL_OP_CALLBACK, .span = span, .sort = sort, .callback = kept},
                 (size_t)callback.reads + callback.writes, variables);
}

const kl_code *kl_code_delay(kl_arena *arena, kl_span span, kl_family family, const kl_code *const *parameters) {
    return build(arena, (kl_code){.op = KL_OP_DELAY, .span = span, .slot = family}, kl_family_parameters(family),
                 parameters);
}

const kl_code *kl_code_rebuild(kl_arena *arena, const kl_code *code, const kl_code *const *operands) {
    if (!code || code->count == 0) return code;
    kl_code node = {.op = code->op, .span = code->span, .sort = code->sort, .callback = code->callback};
    if (code->op == KL_OP_PICK) node.number = code->number;
    if (code->op == KL_OP_DELAY) node.slot = code->slot;
    return build(arena, node, code->count, operands);
}
