import { expect, test } from "vitest";
import {
  ACCEPTED,
  bit,
  DelayQueue,
  type Module,
  ns,
  Payload,
  ResolvedSignal,
  Router,
  type TargetSocket,
} from "../../kernel/index.js";
import { bench } from "../support/models.js";

/** Answers in phases, after 10 ns. */
function phasedTarget(top: Module, take: (payload: Payload) => void): TargetSocket {
  const queue = new DelayQueue<Payload>(top, "queue", (payload) => {
    take(payload);
    target.backward(payload, "begin-response");
  });
  const target = top.targetSocket("target", {
    forward(payload, phase) {
      if (phase === "begin-request") queue.add(payload, ns(10));
      return ACCEPTED;
    },
  });
  return target;
}

function blockingTarget(top: Module, take: (payload: Payload) => void): TargetSocket {
  return top.targetSocket("target", {
    *blockingTransport(payload, delay) {
      yield ns(10);
      take(payload);
      return delay;
    },
  });
}

test.each(["blocking", "phased"])("a %s target drives signals as one, over many adapted calls", (kind) => {
  const { top, simulation } = bench();
  const [plain, resolved, seen] = [top.signal("plain", bit), new ResolvedSignal(top, "resolved"), [] as string[]];
  const drive = ({ address }: Payload) => {
    plain.write(address);
    resolved.write(address === 1 ? "1" : "0");
  };
  const socket = top.initiatorSocket("socket", {
    backward: (_payload, _phase, delay) => ({ status: "completed", delay }),
  });
  socket.bind(
    kind === "blocking"
      ? blockingTarget(top, drive)
      : top.targetSocket("target", {
          forward: (payload, _phase, delay) => (drive(payload), { status: "completed", delay }),
        }),
  );
  top.thread("send", function* () {
    for (const level of [1, 0]) {
      const payload = new Payload("write", level);
      if (kind === "blocking") socket.forward(payload, "begin-request");
      else yield* socket.blockingTransport(payload);
      yield ns(20);
      seen.push(`${plain.read()}${resolved.read()}`);
    }
  });
  simulation.run();
  expect(seen).toEqual(["11", "00"]);
});

/** Sends to 0x1004 through a router, and is reset with its descendants at 5 ns. Gives the addresses that arrive. */
function arrivalsAfterReset(makeTarget: typeof phasedTarget, payloadOf: () => Payload): number[] {
  const { top, simulation } = bench();
  const [router, socket, arrivals] = [new Router(top, "router"), top.initiatorSocket("socket"), [] as number[]];
  router.map(
    makeTarget(top, ({ address }) => void arrivals.push(address)),
    { address: 0x1000, size: 16 },
  );
  socket.bind(router.socket);
  const sender = top.thread("send", () => socket.blockingTransport(payloadOf()));
  top.thread("reset", function* () {
    yield ns(5);
    sender.reset({ descendants: true });
  });
  simulation.run();
  expect(sender.finished).toBe(true);
  return arrivals;
}

test("a thread that is reset in a blocking call has its address back", () => {
  const payload = new Payload("read", 0x1004);
  expect(arrivalsAfterReset(blockingTarget, () => payload)).toEqual([4]);
});

test("a phased transaction outlives its caller, and keeps its payload", () => {
  expect(arrivalsAfterReset(phasedTarget, () => new Payload("read", 0x1004))).toEqual([4, 4]);
  const payload = new Payload("read", 0x1004);
  expect(() => arrivalsAfterReset(phasedTarget, () => payload)).toThrow("Make a new one");
});
