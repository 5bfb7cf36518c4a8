import fc from "fast-check";
import { expect, test } from "vitest";
import { Slot } from "../../kernel/scheduling/alarm.js";
import { TimedQueue } from "../../kernel/scheduling/timed-queue.js";

test("the queue behaves as a sorted list would", () => {
  const operation = fc.tuple(fc.constantFrom("add", "add", "add", "remove", "pop"), fc.noBias(fc.nat(99)), fc.nat(12));
  fc.assert(
    fc.property(fc.array(operation, { maxLength: 600, size: "max" }), (operations) => {
      const clock = { now: 0 };
      const queue = new TimedQueue(clock);
      const alarms = Array.from({ length: 100 }, (_, id) => ({
        id,
        slot: Slot.NotPending as number,
        path: "",
        trigger() {},
      }));
      const times = new Map<number, number>();
      const sorted = () => [...times].sort((a, b) => a[1] - b[1] || a[0] - b[0]);
      const seen: unknown[] = [];
      const expected: unknown[] = [];
      for (const [verb, id, delay] of [...operations, ...Array(100).fill(["pop", 0, 0])]) {
        if (verb === "add") {
          queue.schedule(alarms[id], delay);
          times.set(id, Math.min(times.get(id) ?? Infinity, clock.now + delay));
        } else if (verb === "remove" && times.delete(id)) {
          queue.remove(alarms[id]);
        } else if (verb === "pop" && times.size > 0) {
          const [first] = sorted();
          clock.now = queue.earliest;
          seen.push([queue.pop().id, clock.now]);
          expected.push(first);
          times.delete(first[0]);
        }
      }
      expect(seen).toEqual(expected);
      expect(queue.earliest).toBe(Infinity);
    }),
  );
});
