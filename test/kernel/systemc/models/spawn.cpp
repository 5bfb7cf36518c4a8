#include "common.h"

SC_MODULE(Top) {
  sc_event poke;
  SC_CTOR(Top) { SC_THREAD(parent); }
  int work(int time) { say("worker" + std::to_string(time), "starts"); wait(ns(time)); return 2 * time; }
  void nest(int depth) {
    Farewell farewell{"nest"};
    if (depth > 0) sc_spawn([=] { nest(depth - 1); });
    for (wait(ns(depth + 1));; wait(ns(4))) say("nest", depth);
  }
  void parent() {
    int result;
    wait(sc_spawn([&] { result = work(3); }).terminated_event());
    say("parent", result);
    SC_FORK sc_spawn([&] { work(5); }), sc_spawn([&] { work(2); }) SC_JOIN
    say("parent", "joined");

    sc_spawn_options options;
    options.spawn_method(); options.set_sensitivity(&poke); options.dont_initialize();
    auto method = sc_spawn([] { say("method", "runs"); }, "method", &options);
    poke.notify(ns(1)); wait(ns(2)); method.kill(); poke.notify();

    auto family = sc_spawn([&] { nest(2); });
    wait(ns(4)); family.suspend(SC_INCLUDE_DESCENDANTS);
    wait(ns(10)); family.resume();
    wait(ns(6)); family.kill(SC_INCLUDE_DESCENDANTS);

    auto self = sc_spawn([] {
      sc_get_current_process_handle().suspend();
      say("self", "resumed");
      Farewell farewell{"self"};
      sc_get_current_process_handle().kill();
      say("self", "survives");
    });
    wait(ns(2)); self.resume();
  }
};

int sc_main(int, char**) { return simulate<Top>(60); }
