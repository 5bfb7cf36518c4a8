// Each model here has a twin in ../models.test.ts. Its output is kept beside it as the twin's expected log.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <algorithm>
#include <sstream>
#include <systemc>
using namespace sc_core;
using namespace sc_dt;

inline sc_time ns(double amount) { return sc_time(amount, SC_NS); }

struct Entry { double time; uint64 delta; std::string who, what; };
inline std::vector<Entry> entries;

template <class... Parts> void say(const std::string& who, const Parts&... parts) {
  std::ostringstream what;
  ((what << ' ' << parts), ...);
  entries.push_back({sc_time_stamp() / ns(1), sc_delta_count_at_current_time(), who, what.str()});
}

// Sorts the log by time, delta and speaker, so that the order in which processes run does not show.
template <class Top> int simulate(double nanoseconds) {
  sc_report_handler::set_actions(SC_WARNING, SC_DO_NOTHING);
  sc_report_handler::set_actions("/IEEE_Std_1666/deprecated", SC_DO_NOTHING);
  Top top("top");
  sc_start(ns(nanoseconds));
  std::stable_sort(entries.begin(), entries.end(), [](auto& a, auto& b) {
    return std::tie(a.time, a.delta, a.who) < std::tie(b.time, b.delta, b.who);
  });
  for (auto& e : entries) std::cout << e.time << ' ' << e.delta << ' ' << e.who << e.what << '\n';
  return 0;
}

// Says when a thread's stack is unwound.
struct Farewell {
  std::string who;
  ~Farewell() { say(who, "unwound"); }
};
