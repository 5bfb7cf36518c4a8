#include "common.h"

SC_MODULE(Top) {
  sc_signal_rv<4> bus{"bus"};
  sc_signal_resolved wire{"wire"};
  sc_signal<sc_int<40>> wide{"wide"};
  sc_buffer<bool> pulse{"pulse"};
  sc_mutex mutex;
  sc_semaphore semaphore{2};
  sc_event late;
  SC_CTOR(Top) {
    sc_spawn([&] { drive(0, {"01XZ", "ZZZZ", "0000", "ZZ11"}); });
    sc_spawn([&] { drive(1, {"0000", "1111", "XXXX", "ZZZZ"}); });
    for (int i = 0; i < 4; i++) sc_spawn([=] { share(i); });
    SC_METHOD(watch); sensitive << bus << wire << wide << pulse;
    SC_THREAD(others);
  }
  void drive(int start, std::vector<const char*> values) {
    wait(ns(start + 1));
    for (auto value : values) { bus = value; wire = sc_logic(value[3]); wait(ns(2)); }
  }
  void share(int i) {
    std::string who = "user" + std::to_string(i);
    wait(ns(20 + 4 * i));
    say(who, "tries", mutex.trylock() == 0);
    mutex.lock(); say(who, "locks"); wait(ns(5)); mutex.unlock();
    semaphore.wait(); say(who, "enters", semaphore.get_value()); wait(ns(12)); semaphore.post();
  }
  void watch() {
    say("watch", bus.read(), wire.read(), wide.read().to_int64(), bus.event(), wire.posedge(), wire.negedge(), pulse.posedge());
  }
  void others() {
    wait(ns(12)); wide = 0x8000000001;
    wait(ns(1)); pulse = true;
    wait(ns(1)); pulse = true;
    late.notify(ns(3));
    wait(ns(2), late); say("others", late.triggered(), sc_core::timed_out());
    wait(ns(2), late); say("others", late.triggered(), sc_core::timed_out());
    wait(SC_ZERO_TIME); say("others", late.triggered());
  }
};

int sc_main(int, char**) { return simulate<Top>(80); }
