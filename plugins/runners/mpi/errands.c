/* The rank that has a job: asks for help, and keeps each helper that it is lent busy with one errand at a time. */
#include "world.h"

typedef struct {
    int rank;
    unsigned threads;
    bool is_out, is_unfit;
} helper;

static KL_VECTOR(helper) helpers;
static bool has_asked;

static struct {
    kl_errands *errands; /* NULL between offers */
    kl_context *context; /* the postman's */
    kl_buffer inputs;
    bool is_open;
    size_t out;
} offer;

static void send_errand(helper *h) {
    if (!offer.is_open || h->is_unfit || kl_fault_status(offer.context) != KL_OK) return;
    kl_buffer letter = mail_paper();
    if (!offer.inputs.length) world_put_inputs(&offer.inputs, offer.context);
    kl_buffer_add(&letter, offer.inputs.bytes, offer.inputs.length);
    kl_parcel_put_parcel(&letter, offer.errands->address);
    h->is_out = offer.errands->take(offer.errands, h->threads, helpers.count + 1, &letter);
    if (h->is_out) offer.out++, world_send(h->rank, ERRAND, &letter);
    else kl_buffer_free(&letter);
}

/* Without room for it, the job goes on with fewer. */
void errands_add_helper(int rank, unsigned threads) {
    if (KL_PUSH(mail_paper().context, helpers, (helper){.rank = rank, .threads = threads}))
        send_errand(&helpers.items[helpers.count - 1]);
}

void errands_forget_helpers(void) {
    kl_free(helpers.items);
    helpers.items = NULL;
    helpers.count = helpers.capacity = 0;
    has_asked = false;
}

/* A helper that is short of memory is done without. Any other fault of one is the job's. */
void errands_hear_done(int from, kl_parcel letter) {
    helper *h = helpers.items;
    while (h->rank != from) h++;
    h->is_out = false;
    offer.out--;
    if (kl_fault_status(offer.context) != KL_OK) return;
    kl_status status = result_get(offer.context, from, &letter);
    if (status == KL_OK && !offer.errands->deliver(offer.errands, letter))
        kl_fail(offer.context, KL_NOWHERE, "the reply of rank %d is damaged: does it run another Klein?", from);
    if ((h->is_unfit = status == KL_EXHAUSTED)) {
        kl_say(offer.context, KL_NOTE, KL_NOWHERE, "going on with one rank fewer; %s", kl_fault_reason(offer.context));
        kl_fault_clear(offer.context);
    }
    send_errand(h);
}

void errands_offer(kl_context *context, kl_errands *errands) {
    pthread_mutex_lock(&the.lock);
    if (the.here.size > 1 && (the.here.rank > 0 || broker_is_dealing()) && (offer.context = kl_context_fork(context))) {
        offer.errands = errands;
        offer.inputs = mail_paper();
        offer.is_open = true;
        for (size_t i = 0; i < helpers.count; i++) send_errand(&helpers.items[i]);
        if (!has_asked && the.here.rank == 0) broker_hear_want(0);
        else if (!has_asked) world_send(0, WANT, NULL);
        has_asked = true;
    }
    pthread_mutex_unlock(&the.lock);
}

static void await_helpers(void) {
    while (offer.out && world_goes_on(offer.context, offer.out)) world_wait();
    for (size_t i = 0; i < helpers.count; i++)
        if (helpers.items[i].is_out) world_send(helpers.items[i].rank, STOP, NULL);
    while (offer.out) world_wait();
}

kl_status errands_finish(kl_context *context) {
    pthread_mutex_lock(&the.lock);
    if (offer.errands) {
        offer.is_open = false;
        await_helpers();
        pass_fault(offer.context, context);
        kl_context_destroy(offer.context);
        kl_buffer_free(&offer.inputs);
        offer.errands = NULL;
    }
    pthread_mutex_unlock(&the.lock);
    return kl_fault_status(context);
}
