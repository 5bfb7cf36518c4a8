#include "common.h"

SC_MODULE(Top) {
  sc_clock clock{"clock", ns(10)};
  sc_signal<bool> reset{"reset", true}, resetLow{"resetLow", true};
  sc_in<bool> edge;
  sc_event never, ran;
  SC_CTOR(Top) {
    edge(clock);
    SC_CTHREAD(synchronous, edge.pos()); reset_signal_is(reset, true);
    SC_CTHREAD(asynchronous, edge.pos()); async_reset_signal_is(resetLow, false);
    SC_CTHREAD(both, edge.pos()); reset_signal_is(reset, true); async_reset_signal_is(resetLow, false);
    SC_THREAD(sleeper); reset_signal_is(reset, true); async_reset_signal_is(resetLow, false);
    SC_METHOD(method); async_reset_signal_is(resetLow, false);
    SC_METHOD(witness); sensitive << ran; dont_initialize();
    SC_THREAD(stimulus);
  }
  void count(const char* who, int cycles) {
    Farewell farewell{who};
    say(who, "starts");
    for (int i = 1;; i++) {
      // Not wait(cycles), which SystemC 2.3.4 cuts short after a reset pulse between two edges.
      for (int n = 0; n < cycles; n++) wait();
      say(who, i);
    }
  }
  void synchronous() { count("synchronous", 1); }
  void asynchronous() { count("asynchronous", 1); }
  void both() { count("both", 3); }
  void sleeper() { say("sleeper", "starts"); for (;;) { wait(ns(13)); say("sleeper", "wakes"); } }
  // SystemC 2.3.4 resets a method within the update phase, so only the time of its run is logged.
  void method() { ran.notify(ns(1)); next_trigger(ns(45), never); }
  void witness() { say("method", "ran"); }
  void stimulus() {
    for (int at : {15, 42, 44, 59, 71}) { wait(ns(at) - sc_time_stamp()); reset = !reset; }
    for (int at : {93, 96, 120, 141}) { wait(ns(at) - sc_time_stamp()); resetLow = !resetLow; }
  }
};

int sc_main(int, char**) { return simulate<Top>(200); }
