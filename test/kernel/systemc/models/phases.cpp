#include "common.h"
#include <tlm>
#include <tlm_utils/peq_with_cb_and_phase.h>
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>
#include <tlm_utils/tlm_quantumkeeper.h>
using namespace tlm;

// The address chooses how the target answers: 0 all four phases, 1 end-request on return, 2 no end-request,
// 3 begin-response on return, 4 completion at once.
SC_MODULE(Top) {
  tlm_utils::simple_initiator_socket<Top> out{"out"}, blockingOut{"blockingOut"};
  tlm_utils::simple_target_socket<Top> in{"in"}, blockingIn{"blockingIn"};
  tlm_utils::peq_with_cb_and_phase<Top> toTarget{this, &Top::targetSends}, toInitiator{this, &Top::initiatorTakes};
  sc_event done;
  SC_CTOR(Top) {
    out.bind(in); blockingOut.bind(blockingIn);
    in.register_nb_transport_fw(this, &Top::forward);
    out.register_nb_transport_bw(this, &Top::backward);
    blockingIn.register_b_transport(this, &Top::transport);
    SC_THREAD(inPhases); SC_THREAD(runningAhead);
  }
  tlm_sync_enum forward(tlm_generic_payload& payload, tlm_phase& phase, sc_time& delay) {
    say("target", payload.get_address(), phase, delay / ns(1));
    if (phase == END_RESP) return TLM_COMPLETED;
    payload.set_response_status(TLM_OK_RESPONSE);
    int style = payload.get_address();
    if (style == 0) toTarget.notify(payload, END_REQ, delay + ns(2));
    if (style <= 2) toTarget.notify(payload, BEGIN_RESP, delay + ns(7));
    if (style == 0 || style == 2) return TLM_ACCEPTED;
    delay += ns(3);
    phase = style == 1 ? END_REQ : BEGIN_RESP;
    return style == 4 ? TLM_COMPLETED : TLM_UPDATED;
  }
  void targetSends(tlm_generic_payload& payload, const tlm_phase& sent) {
    tlm_phase phase = sent; sc_time delay = ns(1);
    in->nb_transport_bw(payload, phase, delay);
  }
  tlm_sync_enum backward(tlm_generic_payload& payload, tlm_phase& phase, sc_time& delay) {
    toInitiator.notify(payload, phase, delay);
    return TLM_ACCEPTED;
  }
  void initiatorTakes(tlm_generic_payload& payload, const tlm_phase& taken) {
    say("initiator", payload.get_address(), taken);
    if (taken != BEGIN_RESP) return;
    tlm_phase phase = END_RESP; sc_time delay = ns(1);
    out->nb_transport_fw(payload, phase, delay);
    done.notify(delay);
  }
  void inPhases() {
    tlm_generic_payload payload;
    for (int style = 0; style <= 4; style++) {
      payload.set_address(style);
      tlm_phase phase = BEGIN_REQ; sc_time delay = ns(style);
      auto status = out->nb_transport_fw(payload, phase, delay);
      if (status == TLM_UPDATED) toInitiator.notify(payload, phase, delay);
      if (status == TLM_COMPLETED) wait(delay); else wait(done);
      say("initiator", style, "done");
    }
  }
  void transport(tlm_generic_payload& payload, sc_time& delay) {
    if (payload.get_address() == 5) { wait(delay + ns(1)); delay = SC_ZERO_TIME; } else delay += ns(7);
  }
  void runningAhead() {
    tlm_utils::tlm_quantumkeeper keeper;
    keeper.set_global_quantum(ns(25));
    wait(ns(100));
    keeper.reset();
    tlm_generic_payload payload;
    for (int i = 0; i < 12; i++) {
      sc_time delay = keeper.get_local_time();
      payload.set_address(i);
      blockingOut->b_transport(payload, delay);
      keeper.set(delay); keeper.inc(ns(2));
      say("ahead", i, keeper.get_current_time() / ns(1), keeper.need_sync());
      if (keeper.need_sync()) keeper.sync();
    }
  }
};

int sc_main(int, char**) { return simulate<Top>(300); }
