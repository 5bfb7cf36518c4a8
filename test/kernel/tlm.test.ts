import fc from "fast-check";
import { expect, test } from "vitest";
import {
  ACCEPTED,
  type Command,
  DelayQueue,
  Module,
  ns,
  Payload,
  type Phase,
  Ram,
  Router,
  type TargetHandlers,
  ticks,
} from "../../campaigns/index.js";
import { bench, type Bench } from "../support/models.js";

const payloadOf = (command: Command, address: number, ...bytes: number[]) =>
  new Payload(command, address, Uint8Array.from(bytes));

function twoMemories() {
  const { top, simulation } = bench();
  const withdrawn: number[][] = [];
  const cpu = top.initiatorSocket("cpu", { invalidateDirectMemory: (...range) => withdrawn.push(range) });
  const router = new Router(top, "router", { latency: ticks(2) });
  const [low, high] = [new Ram(top, "low", 256, { latency: ticks(5) }), new Ram(top, "high", 4096)];
  router.map(high.socket, { address: 0x1100, size: 0x100, offset: 0x800 });
  router.map(low.socket, { address: 0x1000, size: 0x100 });
  cpu.bind(router.socket);
  return { top, simulation, cpu, router, low, high, withdrawn };
}

test("a router translates addresses and adds up delays", () => {
  const { cpu, high } = twoMemories();
  const write = payloadOf("write", 0x1104, 1, 2, 3, 4);
  expect([cpu.transport(write, 10), write.response, write.address]).toEqual([12, "ok", 0x1104]);
  expect(high.bytes.readWord(0x804)).toBe(0x04030201);
  expect(cpu.transport(payloadOf("read", 0x10fc, 0), 10)).toBe(17);
  for (const address of [0xfff, 0x10ff, 0x1200]) {
    const miss = payloadOf("read", address, 0, 0);
    cpu.transport(miss);
    expect(miss.response).toBe("address-error");
  }
});

test("overlapping ranges are refused", () => {
  const { router, low } = twoMemories();
  expect(() => router.map(low.socket, { address: 0x11ff, size: 4 })).toThrow(
    "top.low.socket at 0x11ff overlaps top.high.socket",
  );
  expect(() => router.map(low.socket, { address: 0, size: 0x2000 })).toThrow("overlaps");
});

test("a debug access runs on across targets, as far as there is memory", () => {
  const { cpu, low, high } = twoMemories();
  expect(cpu.debug(payloadOf("write", 0x10ff, 7, 8))).toBe(2);
  expect([low.bytes.peek(0xff), high.bytes.peek(0x800)]).toEqual([7, 8]);
  expect(cpu.debug(payloadOf("read", 0x11ff, 0, 0))).toBe(1);
});

test("direct access and its withdrawal are clipped to the mapping", () => {
  const { cpu, high, withdrawn } = twoMemories();
  expect(cpu.directMemory(0x1180)).toMatchObject({ start: 0x1100, end: 0x1200, position: 0x800, latency: 2 });
  high.socket.invalidateDirectMemory(0, 0x800);
  high.socket.invalidateDirectMemory(0x700, 0x810);
  expect(withdrawn).toEqual([[0x1100, 0x1110]]);
});

test("byte enables, streaming and extensions", () => {
  const { cpu, low } = twoMemories();
  cpu.transport(Object.assign(payloadOf("write", 0x1000, 1, 2, 3, 4), { byteEnables: Uint8Array.of(0xff, 0) }));
  const stream = Object.assign(payloadOf("write", 0x10fe, 1, 2, 3, 4), { streamingWidth: 2 });
  cpu.transport(stream);
  expect([low.bytes.readWord(0), low.bytes.readWord(0xfc)]).toEqual([0x00030001, 0x04030000]);
  stream.setExtension(new Date(5));
  expect([stream.extension(Date)?.getTime(), stream.extension(RegExp)]).toEqual([5, undefined]);
});

test("a monitor sees calls from within a module, can change them, and keeps direct access off", () => {
  const { top, simulation, router, high, withdrawn, cpu } = twoMemories();
  const outer = top.initiatorSocket("outer");
  const inner = new Module(top, "child").initiatorSocket("inner");
  inner.bind(outer);
  outer.bind(router.socket);
  const seen: string[] = [];
  outer.monitor(({ stage, initiator, payload, delay }) =>
    seen.push(`${stage} ${initiator.path} ${payload.response} ${delay}`),
  );
  simulation.elaborate();
  const remove = high.socket.monitor(({ stage, payload }) => void (stage === "before" && (payload.data[0] ^= 0x80)));
  inner.transport(payloadOf("write", 0x1100, 1));
  expect(seen).toEqual(["before top.child.inner incomplete 0", "after top.child.inner ok 2"]);
  expect([high.bytes.peek(0x800), cpu.directMemory(0x1100), withdrawn]).toEqual([0x81, undefined, [[0x1100, 0x1200]]]);
  remove();
  expect(cpu.directMemory(0x1100)).toBeDefined();
});

test.each<[Phase[], string]>([
  [["end-response"], "top.out sends end-response to top.in, but the transaction is not under way"],
  [["begin-request", "end-response"], "but the transaction is at begin-request"],
  [["begin-request", "begin-response"], "but only the target may send that"],
  [["begin-request", "begin-request"], "before the last request has ended"],
])("the phases %j break the protocol", (phases, message) => {
  const { top } = bench();
  const out = top.initiatorSocket("out");
  out.bind(top.targetSocket("in", { forward: () => ACCEPTED }));
  let payload = new Payload();
  expect(() =>
    phases.forEach((phase) => out.forward(phase === "begin-request" ? (payload = new Payload()) : payload, phase)),
  ).toThrow(message);
});

const TARGET_STYLES = ["plain", "waiting", "four phases", "no end-request", "response on return", "completes"] as const;
const INITIATOR_STYLES = ["blocking", "ends later", "completes", "pipelined"] as const;

/** A target that answers with the low byte of its own address, `latency` ticks after the request at the least. */
function addTarget(top: Module, name: string, style: (typeof TARGET_STYLES)[number], latency: number) {
  const answer = (payload: Payload) => Object.assign(payload, { response: "ok", data: Uint8Array.of(payload.address) });
  const responses: Payload[] = [];
  const respond = () => {
    while (responses.length > 0 && socket.backward(answer(responses[0]), "begin-response").status !== "accepted")
      responses.shift();
  };
  const later = new DelayQueue<() => unknown>(top, `${name}Later`, (action) => action());
  const handlers: TargetHandlers = {
    forward(payload, phase, delay) {
      if (phase === "end-response") {
        if (responses.length > 0) later.add(() => (responses.shift(), respond()), ticks(delay));
        return ACCEPTED;
      }
      if (style === "completes") return (answer(payload), { status: "completed", delay: delay + latency });
      if (style === "response on return" && responses.length === 0) {
        responses.push(answer(payload));
        return { status: "updated", phase: "begin-response", delay: delay + latency };
      }
      if (style === "four phases") later.add(() => socket.backward(payload, "end-request"), ticks(delay));
      later.add(() => responses.push(payload) === 1 && respond(), ticks(delay + latency));
      return ACCEPTED;
    },
  };
  const plain: TargetHandlers = { transport: (payload, delay) => (answer(payload), delay + latency) };
  const waiting: TargetHandlers = {
    *blockingTransport(payload, delay) {
      yield ticks(delay + latency);
      answer(payload);
      return 0;
    },
  };
  const socket = top.targetSocket(name, style === "plain" ? plain : style === "waiting" ? waiting : handlers);
  return socket;
}

function addInitiator(
  top: Module,
  name: string,
  style: (typeof INITIATOR_STYLES)[number],
  addresses: number[],
  done: (payload: Payload, took: number) => void,
) {
  const { simulation } = top;
  const [requestEnded, responded] = [top.event(`${name}RequestEnded`), top.event(`${name}Responded`)];
  const began = new Map<Payload, number>();
  let requesting: Payload | undefined;
  const ending = new DelayQueue<Payload>(
    top,
    `${name}Ending`,
    (payload) => void socket.forward(payload, "end-response"),
  );
  const socket = top.initiatorSocket(name, {
    backward(payload, phase, delay) {
      if (payload === requesting) requestEnded.notify(ticks(delay));
      if (phase === "end-request") return ACCEPTED;
      done(payload, simulation.now + delay - began.get(payload)!);
      responded.notify(ticks(delay));
      if (style === "completes") return { status: "completed", delay };
      ending.add(payload, ticks(delay + 3));
      return ACCEPTED;
    },
  });
  top.spawn(function* () {
    for (const address of addresses) {
      const payload = (requesting = new Payload("read", address, new Uint8Array(1)));
      began.set(payload, simulation.now);
      if (style === "blocking") {
        yield ticks(yield* socket.blockingTransport(payload));
        done(payload, simulation.now - began.get(payload)!);
      } else {
        socket.forward(payload, "begin-request");
        yield style === "pipelined" ? requestEnded : responded;
      }
    }
  });
  return socket;
}

test("any initiators reach any targets through a router, within the protocol", () => {
  let spent: Bench | undefined;
  const target = fc.tuple(fc.constantFrom(...TARGET_STYLES), fc.nat(9));
  const initiator = fc.tuple(
    fc.constantFrom(...INITIATOR_STYLES),
    fc.array(fc.noBias(fc.nat(0x2ff)), { maxLength: 8 }),
  );
  fc.assert(
    fc.property(
      fc.tuple(target, target),
      fc.array(initiator, { minLength: 1, maxLength: 4 }),
      (targets, initiators) => {
        const { top, simulation } = (spent = bench({ recycle: spent?.simulation }));
        const router = new Router(top, "router", { latency: ticks(1) });
        targets.forEach((spec, i) =>
          router.map(addTarget(top, `target${i}`, ...spec), { address: 0x100 * i, size: 0x100 }),
        );
        const answered: number[] = [];
        const check = ({ address, response, data }: Payload, took: number) => {
          answered.push(address);
          if (address >= 0x200) expect(response).toBe("address-error");
          else expect([response, data[0], took > targets[address >> 8][1]]).toEqual(["ok", address & 0xff, true]);
        };
        initiators.forEach((spec, i) => addInitiator(top, `initiator${i}`, ...spec, check).bind(router.socket));
        simulation.run();
        expect(answered.sort()).toEqual(initiators.flatMap(([, addresses]) => addresses).sort());
        expect(simulation.snapshotObstacles()).toEqual([]);
      },
    ),
    { numRuns: 500 },
  );
});

test("a method cannot call a target that waits, and a transaction under way stops a snapshot", () => {
  const { top, simulation } = bench();
  const out = top.initiatorSocket("out");
  out.bind(top.targetSocket("in", { forward: () => ACCEPTED }));
  expect(() => out.transport(new Payload())).toThrow("top.in takes time to answer");
  const before = simulation.snapshot();
  out.forward(new Payload(), "begin-request");
  expect(() => simulation.snapshot()).toThrow("the transaction under way from top.out");
  simulation.restore(before);
  expect([out.forward(new Payload(), "begin-request"), simulation.run(ns(1))]).toEqual([ACCEPTED, "elapsed"]);
});
