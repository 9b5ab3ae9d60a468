/* Prints expressions. PRISM keeps truth values, integers and doubles apart, where Klein has only numbers. */
#include "prism_text.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 1000000 };

/* PRISM's precedences, from the loosest. */
enum { CHOICE, EITHER, BOTH, DENIAL, EQUALITY, ORDER, TERM, FACTOR, SIGNED, ATOM };

/* In `pattern`, a `$` comes before three characters: the operand; `b`, `i` or `d` for the type that it must have, or
 * `n` for any number; and the least precedence that needs no brackets there. */
typedef struct {
    int precedence;
    const char *pattern;
} form;

static const form FORMS[] = {
    [KL_OP_IF] = {CHOICE, "$0b1 ? $1n1 : $2n0"},
    [KL_OP_NEGATE] = {SIGNED, "-$0n9"},
    [KL_OP_NOT] = {DENIAL, "!$0b9"},
    [KL_OP_ABS] = {ATOM, "max($0n0, -$0n9)"},
    [KL_OP_FLOOR] = {ATOM, "floor($0n0)"},
    [KL_OP_CEIL] = {ATOM, "ceil($0n0)"},
    [KL_OP_ROUND] = {CHOICE, "$0n6 < 0 ? -round(-$0n9) : round($0n0)"}, /* PRISM's rounds a half upwards */
    [KL_OP_EXP] = {ATOM, "pow(2.718281828459045, $0n0)"},
    [KL_OP_LOG] = {ATOM, "log($0n0, 2.718281828459045)"},
    [KL_OP_SQRT] = {ATOM, "pow($0n0, 0.5)"},
    [KL_OP_MULTIPLY] = {FACTOR, "$0n7 * $1n8"},
    [KL_OP_DIVIDE] = {FACTOR, "$0n7 / $1n8"},
    /* PRISM's divisor must be above 0, even in a constant branch that is not taken. */
    [KL_OP_MODULO] = {CHOICE, "$1n6 > 0 ? mod($0i0, max($1i0, 1)) : -mod(-$0i9, max(-$1i9, 1))"},
    [KL_OP_POWER] = {ATOM, "pow(1.0 * $0n8, $1n0)"}, /* an integer could have no negative power */
    [KL_OP_EQUAL] = {EQUALITY, "$0n6 = $1n6"},
    [KL_OP_UNEQUAL] = {EQUALITY, "$0n6 != $1n6"},
    [KL_OP_LESS] = {ORDER, "$0n6 < $1n6"},
    [KL_OP_LESS_EQUAL] = {ORDER, "$0n6 <= $1n6"},
    [KL_OP_GREATER] = {ORDER, "$0n6 > $1n6"},
    [KL_OP_GREATER_EQUAL] = {ORDER, "$0n6 >= $1n6"},
    [KL_OP_SUM] = {TERM, NULL},
    [KL_OP_MIN] = {ATOM, NULL},
    [KL_OP_MAX] = {ATOM, NULL},
    [KL_OP_AND] = {BOTH, NULL},
    [KL_OP_OR] = {EITHER, NULL},
};

kl_status refuse_operation(kl_context *context, const kl_code *code) {
    return kl_fail(context, code->span, "PRISM cannot express %s",
                   code->op == KL_OP_CALLBACK ? "a callback, which is written in C" : "this operation");
}

static bool is_truth(const kl_code *code) {
    return code->op == KL_OP_NOT || code->op == KL_OP_AND || code->op == KL_OP_OR ||
           (code->op >= KL_OP_EQUAL && code->op <= KL_OP_GREATER_EQUAL);
}

static bool fits_int(double value) { return kl_number_is_whole(value) && fabs(value) <= INT32_MAX; }

/* Whether PRISM takes it for an integer, once it is printed as a number. */
static bool is_int(const kl_code *code) {
    switch (code->op) {
    case KL_OP_NUMBER: return fits_int(code->number);
    case KL_OP_EXP:
    case KL_OP_LOG:
    case KL_OP_SQRT:
    case KL_OP_DIVIDE:
    case KL_OP_POWER: return false;
    case KL_OP_FLOOR:
    case KL_OP_CEIL:
    case KL_OP_ROUND:
    case KL_OP_MODULO: return true;
    default:
        for (uint32_t i = code->op == KL_OP_IF; !is_truth(code) && i < code->count; i++)
            if (!is_int(code->operands[i])) return false;
        return true;
    }
}

static void put(exporter *e, const kl_code *code, wanted_type type, int least);

/* Infinity serves only to compare with, and the largest double does that as well. */
static void put_number(exporter *e, double value, wanted_type type) {
    kl_word word = kl_number_text(fmax(fmin(value, DBL_MAX), -DBL_MAX));
    bool needs_point = (type == AS_DOUBLE || !fits_int(value)) && !strpbrk(word.text, ".e");
    kl_buffer_print(e->out, "%s%s", word.text, needs_point ? ".0" : "");
}

/* `number` is the type for an operand that may be any number. */
static void put_pattern(exporter *e, const char *pattern, const kl_code *const *operands, wanted_type number) {
    for (const char *at = pattern; *at; at++) {
        if (*at != '$') {
            kl_buffer_add(e->out, at, 1);
            continue;
        }
        put(e, operands[at[1] - '0'], at[2] == 'b' ? AS_BOOL : at[2] == 'i' ? AS_INT : number, at[3] - '0');
        at += 3;
    }
}

static void put_term(exporter *e, const kl_code *term, wanted_type number) {
    bool is_negative = term->op == KL_OP_NUMBER && term->number < 0;
    kl_buffer_print(e->out, "%s", is_negative || term->op == KL_OP_NEGATE ? " - " : " + ");
    if (is_negative) put_number(e, -term->number, number);
    else put(e, term->op == KL_OP_NEGATE ? term->operands[0] : term, number, FACTOR);
}

static void put_series(exporter *e, const kl_code *code, wanted_type number) {
    int precedence = FORMS[code->op].precedence;
    bool is_call = precedence == ATOM && code->count > 1;
    if (is_call) kl_buffer_print(e->out, "%s(", code->op == KL_OP_MIN ? "min" : "max");
    for (uint32_t i = 0; i < code->count; i++) {
        if (i && code->op == KL_OP_SUM) {
            put_term(e, code->operands[i], number);
            continue;
        }
        if (i) kl_buffer_print(e->out, "%s", is_call ? ", " : code->op == KL_OP_AND ? " & " : " | ");
        put(e, code->operands[i], is_truth(code) ? AS_BOOL : number, is_call ? CHOICE : precedence);
    }
    if (is_call) kl_buffer_print(e->out, ")");
}

static form form_of(const kl_code *code) {
    if (code->op == KL_OP_NUMBER) return (form){code->number < 0 ? SIGNED : ATOM, NULL};
    if (code->op == KL_OP_VARIABLE) return (form){ATOM, NULL};
    const kl_code *divisor = code->op == KL_OP_MODULO ? code->operands[1] : NULL;
    return divisor && divisor->op == KL_OP_NUMBER && divisor->number > 0 ? (form){ATOM, "mod($0i0, $1i0)"}
                                                                         : FORMS[code->op];
}

/* What turns the code into the type. Klein demands a whole value wherever an integer is wanted, so floor() is exact. */
static form conversion(const kl_code *code, wanted_type type) {
    if (is_truth(code)) return (form){CHOICE, type == AS_BOOL ? NULL : "$0b1 ? 1 : 0"};
    if (type == AS_BOOL) return (form){EQUALITY, "$0n6 != 0"};
    return (form){ATOM, type == AS_INT && !is_int(code) ? "floor($0n0)" : NULL};
}

static bool may_go_on(exporter *e, const kl_code *code) {
    if (code->size > MOST_STEPS || ++e->steps > MOST_STEPS)
        kl_fail(e->context, code->span, "written out for PRISM, this is past the limit of %d operations", MOST_STEPS);
    return kl_fault_status(e->context) == KL_OK;
}

/* Where a double is wanted the numbers are written as doubles, so that no product overflows PRISM's 32 bits. */
static void put(exporter *e, const kl_code *code, wanted_type type, int least) {
    if (!may_go_on(e, code)) return;
    if (type == AS_BOOL && code->op == KL_OP_NUMBER) {
        kl_buffer_print(e->out, "%s", code->number != 0 ? "true" : "false");
        return;
    }
    form converted = conversion(code, type), own = converted.pattern ? converted : form_of(code);
    wanted_type number = type == AS_DOUBLE ? AS_DOUBLE : AS_IT_IS;
    if (own.precedence < least) kl_buffer_print(e->out, "(");
    if (own.pattern) put_pattern(e, own.pattern, converted.pattern ? &code : code->operands, number);
    else if (code->op == KL_OP_NUMBER) put_number(e, code->number, number);
    else if (code->op == KL_OP_VARIABLE) kl_buffer_print(e->out, "%s", e->names[code->slot]);
    else put_series(e, code, number);
    if (own.precedence < least) kl_buffer_print(e->out, ")");
}

void put_expression(exporter *e, const kl_code *code, wanted_type type) {
    e->steps = 0;
    if (code) put(e, code, type == AS_IT_IS && is_truth(code) ? AS_BOOL : type, type == AS_DOUBLE ? EITHER : CHOICE);
}
