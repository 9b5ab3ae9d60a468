/* What the parts of the reader of the Open-PSA Model Exchange Format share. It first gathers the definitions of all
 * files, and then gives each its meaning, so that their order does not matter. */
#ifndef FAULT_TREE_MEF_H
#define FAULT_TREE_MEF_H

#include "mef_operations.h"
#include "tree.h"

#include <klein/map.h>
#include <klein/xml.h>

typedef enum { MEF_GATE, MEF_BASIC_EVENT, MEF_HOUSE_EVENT, MEF_PARAMETER, MEF_GROUP, MEF_ANY_EVENT } mef_kind;

/* It lives as long as the reader. One that is not `timed` is just its value. */
typedef struct mef_expression mef_expression;
struct mef_expression {
    const mef_operation *operation; /* NULL for a number, and for the mission time itself */
    mef_expression **arguments;
    size_t count;
    bool timed;
    double value; /* at the mission time */

    /* Why the value is NaN, and where. That is an error only once the value is needed. */
    const char *fault;
    const kl_xml_node *culprit;

    const kl_curve *curve;     /* once one has been made of it */
    const mef_expression *met; /* the last expression whose curve has it as a step, and which step that is */
    uint32_t step;
};

/* Where definitions stand: a fault tree or a component. Elsewhere the path is empty. */
typedef struct {
    const char *path;
    bool is_private;
} mef_scope;

typedef struct mef_definition mef_definition;
struct mef_definition {
    mef_kind kind;
    const char *name; /* with its path, if it is private */
    kl_span span;
    const kl_xml_node *node;
    const char *scope;

    element *element;
    bool used, in_group;
    KL_VECTOR(element *) members; /* of a group */
    mef_expression *expression;   /* of a parameter */
    bool in_progress;
};

typedef struct {
    tree *tree;
    kl_context *context;
    kl_arena *arena; /* for what is not needed after reading */

    KL_VECTOR(const kl_source *) open; /* the files that are being read, the innermost last */
    size_t files;
    double mission_time; /* the default */
    kl_span mission_time_span;

    KL_VECTOR(mef_definition *) definitions;
    kl_map events, parameters;                /* by path, and also by name if public */
    kl_map containers, groups;                /* likewise, only so that none is defined twice */
    KL_VECTOR(const mef_definition *) needed; /* the parameters that are being evaluated */
    unsigned depth;
    const char *gate; /* the one that is being defined; its nested formulas are numbered after it */
    unsigned nested;
    bool has_private, noted_event_trees, noted_alignments, warned_of_years, warned_of_fit;
} mef_reader;

#define MEF_CHILDREN(child, node) \
    for (const kl_xml_node *child = kl_xml_first(node, NULL); child; child = kl_xml_next(child, NULL))

/* mef_syntax.c. A list has a space between its words. */
int mef_position(const char *word, const char *list); /* -1 if absent */
void mef_offer(const mef_reader *r, kl_spelling *spelling, const char *list);

/* Refuses text in an element, and attributes that are not in the list. mef_check_leaf also refuses children. */
kl_status mef_check(const mef_reader *r, const kl_xml_node *node, const char *attributes);
kl_status mef_check_leaf(const mef_reader *r, const kl_xml_node *node, const char *attributes);
kl_status mef_fail_element(const mef_reader *r, const kl_xml_node *node, const char *expected);
size_t mef_count_children(const kl_xml_node *node);

/* Whether it is a label or a list of attributes, which any definition may have. A malformed one records a fault. */
bool mef_is_remark(const mef_reader *r, const kl_xml_node *node);

/* The one child that is no remark, or NULL where there is none and it is not `required`. */
kl_status mef_body(const mef_reader *r, const kl_xml_node *node, const char *required, const kl_xml_node **body);

/* Attributes that must be there. */
kl_status mef_required(const mef_reader *r, const kl_xml_node *node, const char *attribute, kl_span *value);
kl_status mef_choice(const mef_reader *r, const kl_xml_node *node, const char *attribute, const char *list, int *which);
kl_status mef_number(const mef_reader *r, const kl_xml_node *node, const char *attribute, double *value);
kl_status mef_whole(const mef_reader *r, const kl_xml_node *node, const char *attribute, size_t least, size_t most,
                    uint32_t *value);
kl_status mef_boolean(const mef_reader *r, const kl_xml_node *node, bool *value);

/* mef_files.c: gathers a model's file or a SCRAM project, and what an <xi:include> stands for. */
kl_status mef_gather_file(mef_reader *r, const kl_source *source);
kl_status mef_include(mef_reader *r, const kl_xml_node *node, const kl_xml_node *container, mef_scope scope);

/* mef_names.c: gathers the definitions in a node that stands in a container, and finds what a name means. */
kl_status mef_gather(mef_reader *r, const kl_xml_node *node, const kl_xml_node *container, mef_scope scope);
mef_definition *mef_find(const mef_reader *r, kl_span span, mef_kind kind, const char *scope);

/* mef_formula.c */
kl_status mef_define_gate(mef_reader *r, const mef_definition *gate);
kl_status mef_define_house_event(mef_reader *r, const mef_definition *event);

/* mef_expression.c. The result has a value at the mission time. */
mef_expression *mef_expression_read(mef_reader *r, const kl_xml_node *node, const char *scope);
kl_status mef_define_parameter(mef_reader *r, mef_definition *parameter);

/* mef_life.c: the life whose probability of failure is the expression in a node. */
kl_status mef_life_read(mef_reader *r, const kl_xml_node *node, const char *scope, kl_life *life);

/* mef_groups.c */
kl_status mef_define_group(mef_reader *r, const mef_definition *d);

#endif
