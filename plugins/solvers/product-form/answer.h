/* From a network whose product form stands to a stage's answers and tables. */
#ifndef PRODUCT_FORM_ANSWER_H
#define PRODUCT_FORM_ANSWER_H

#include "network.h"

/* `states` is NULL where the stations are independent. Sets `wants_more` after asking some station for a lower edge. */
kl_status answer_rewards(network *n, const joint *states, kl_stage *stage, bool *wants_more);

kl_status describe_network(const network *n, kl_stage *stage);

#endif
