/* The gates of the Galileo format. */
#ifndef FAULT_TREE_GATES_H
#define FAULT_TREE_GATES_H

#include "notation.h"

/* What a gate's word says beyond its kind. */
typedef enum { PLAIN, AND, OR, NOT, NAND, NOR, IFF, IMPLY, VOTE, CARDINALITY, EXCLUSIVE, COLD, HOT, CHANCE } variety;

typedef struct {
    const char *word;
    element_kind kind;
    variety variety;
} gate_type;

typedef struct {
    const gate_type *type;
    element *element;
    const kl_syntax *word;         /* its items are the inputs */
    const kl_syntax *arguments[2]; /* of pdep and cardinality */
    unsigned long needed, among;   /* K and N of a vote */
} gate;

/* Sets the type that the gate's word stands for. Returns false, with no fault, where there is none. */
bool gate_identify(gate *g);
kl_status gate_fail_unknown(notation *n, const kl_syntax *word);

/* Gives the element what its word says, once it has its inputs and they have their attributes. */
kl_status gate_complete(notation *n, const gate *g);

#endif
