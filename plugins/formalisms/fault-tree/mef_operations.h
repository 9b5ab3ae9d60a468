/* The arithmetic of Open-PSA expressions. */
#ifndef FAULT_TREE_MEF_OPERATIONS_H
#define FAULT_TREE_MEF_OPERATIONS_H

#include <klein/text.h>

/* Those that others tell apart, and MEF_OTHER. A switch has each case's condition and value, and then the default. */
typedef enum {
    MEF_OTHER,
    MEF_SUB,
    MEF_MUL,
    MEF_DIV,
    MEF_EXP,
    MEF_THRESHOLD, /* it may jump or bend where two of its arguments meet */
    MEF_SWITCH,
    MEF_EXPONENTIAL,
    MEF_GLM,
    MEF_WEIBULL,
    MEF_PERIODIC_TEST
} mef_role;

typedef struct {
    const char *name;
    uint32_t least, most; /* arguments */
    double (*unary)(double x);
    double (*function)(const double *x, size_t count);
    const char *(*objection)(const double *x, size_t count); /* to the arguments, or NULL */
    mef_role role;
} mef_operation;

const mef_operation *mef_operation_find(const char *name);
void mef_operation_offer(kl_spelling *spelling);

/* 1 - exp(x), without the cancellation. */
const mef_operation *mef_complement_of_exp(void);

/* Which of a switch's arguments gives its value: a condition that is NaN does. */
size_t mef_switch_choice(const double *x, size_t count);

/* A finite number, or else NaN with a fault that completes "<name> ...". The fault is NULL if an argument was NaN. */
double mef_operation_apply(const mef_operation *operation, const double *x, size_t count, const char **fault);

/* mef_periodic.c. There are 4, 5 or 11 arguments, and the last is the time. */
double mef_periodic_test(const double *x, size_t count);
const char *mef_periodic_objection(const double *x, size_t count);
double mef_periodic_next_corner(const double *x, size_t count);

#endif
