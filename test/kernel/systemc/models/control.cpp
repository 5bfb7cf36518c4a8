#include "common.h"

SC_MODULE(Top) {
  sc_event tick, a, b;
  sc_process_handle ticked, timed, method, lister;
  SC_CTOR(Top) {
    SC_THREAD(ticker);
    SC_THREAD(onTick); ticked = sc_get_current_process_handle();
    SC_THREAD(onTime); timed = sc_get_current_process_handle();
    SC_METHOD(onTickMethod); sensitive << tick; dont_initialize(); method = sc_get_current_process_handle();
    SC_THREAD(onList); lister = sc_get_current_process_handle();
    SC_THREAD(mourner);
    SC_THREAD(controller);
  }
  void ticker() { for (;;) { wait(ns(10)); tick.notify(); } }
  void onTick() {
    Farewell farewell{"ticked"};
    say("ticked", "starts");
    for (;;) {
      try { wait(tick); say("ticked", "wakes"); } catch (const std::runtime_error& error) { say("ticked", "catches", error.what()); }
    }
  }
  void onTime() { for (;;) { wait(ns(17)); say("timed", "wakes"); } }
  void onTickMethod() { say("method", "runs"); }
  void onList() { for (;;) { wait(a & b); say("lister", "wakes"); } }
  void mourner() {
    wait(ticked.reset_event()); say("mourner", "reset");
    wait(ticked.terminated_event()); say("mourner", "terminated");
  }
  void at(int time) { wait(ns(time) - sc_time_stamp()); }
  void controller() {
    at(15); ticked.suspend(); timed.suspend(); method.suspend();
    at(35); ticked.resume(); timed.resume(); method.resume();
    at(42); ticked.suspend(); at(44); ticked.resume();
    at(55); ticked.disable(); method.disable(); a.notify(); lister.disable(); b.notify();
    at(75); ticked.enable(); method.enable(); lister.enable();
    at(77); b.notify();
    at(85); ticked.reset(); method.reset(); say("ticked", "reset has returned");
    at(95); ticked.sync_reset_on();
    at(115); ticked.sync_reset_off();
    at(125); ticked.throw_it(std::runtime_error("trouble"));
    at(133); a.notify(); b.notify(); lister.suspend();
    at(134); lister.resume();
    at(135); ticked.kill(); method.kill(); timed.kill(); say("ticked", "kill has returned", ticked.terminated());
  }
};

int sc_main(int, char**) { return simulate<Top>(170); }
