/* What the parts of <klein/project.h> offer one another. */
#ifndef STUDY_CONDUCT_H
#define STUDY_CONDUCT_H

#include <klein/project.h>

/* bench.c: as kl_project_solve. What plugins say is kept in the records, and is also shown at once if `is_live`. */
kl_status kl_bench_run(kl_arena *arena, const kl_project *project, const kl_assignment *a, bool is_live,
                       kl_run_record **runs);

/* The problem that pools one question of all the experiments. */
const kl_problem *kl_bench_pose(kl_arena *arena, const kl_project *project, const kl_assignment *a, size_t index);
bool kl_questions_alike(const kl_project *project, const kl_question *p, const kl_question *q);

/* groups.c: sorts experiments into groups that differ only where no model looks, by giving each a number from 0. With
 * several, it also checks the request. */
kl_status kl_groups_find(kl_context *context, kl_project *project, const kl_assignment *a, size_t *groups);

/* orders.c: an assignment as bytes, and the reply to one, which is a run for each point. */
void kl_order_write(kl_buffer *out, const kl_project *project, const kl_assignment *a);
kl_status kl_order_reply(kl_context *context, const kl_project *project, const kl_assignment *a, bool is_live,
                         kl_buffer *reply);

/* An address is an order and one of its questions. */
kl_parcel kl_address_write(kl_arena *arena, const kl_project *project, const kl_assignment *a, size_t index);

#endif
