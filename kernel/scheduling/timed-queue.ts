import { type Event, NOT_PENDING } from "./event.js";

/**
 * Pending timed notifications, earliest first: a 4-ary heap over typed arrays, from which any entry can be removed.
 * Events due at one instant leave in order of creation, so the order never depends on the heap's history.
 */
export class TimedQueue {
  size = 0;
  /** By heap position. */
  private times = new Float64Array(16);
  private slots = new Int32Array(16).map((_, i) => i);
  /** By slot. The free slots are those in `slots` past `size`. */
  private positions = new Int32Array(16);
  private readonly events: Event[] = [];

  get earliest(): number {
    return this.size === 0 ? Infinity : this.times[0];
  }

  /** Adds a notification, or brings the event's pending one forward. */
  schedule(event: Event, time: number): void {
    if (event.slot === NOT_PENDING) {
      if (this.size === this.times.length) this.grow();
      const slot = this.slots[this.size];
      event.slot = slot;
      this.events[slot] = event;
      this.siftUp(this.size++, time, slot);
    } else if (time < this.times[this.positions[event.slot]]) {
      this.siftUp(this.positions[event.slot], time, event.slot);
    }
  }

  pop(): Event {
    const event = this.events[this.slots[0]];
    this.remove(event);
    return event;
  }

  remove(event: Event): void {
    const freed = event.slot;
    const position = this.positions[freed];
    const last = --this.size;
    event.slot = NOT_PENDING;
    if (position === last) return;
    const time = this.times[last];
    const slot = this.slots[last];
    this.slots[last] = freed;
    if (position > 0 && this.precedes(time, slot, (position - 1) >> 2)) this.siftUp(position, time, slot);
    else this.siftDown(position, time, slot);
  }

  clear(): void {
    while (this.size > 0) this.events[this.slots[--this.size]].slot = NOT_PENDING;
  }

  /** Every pending notification, in the order in which they will happen. */
  entries(): { event: Event; time: number }[] {
    return Array.from({ length: this.size }, (_, i) => ({
      event: this.events[this.slots[i]],
      time: this.times[i],
    })).sort((a, b) => a.time - b.time || a.event.id - b.event.id);
  }

  private precedes(time: number, slot: number, position: number): boolean {
    const other = this.times[position];
    return time < other || (time === other && this.events[slot].id < this.events[this.slots[position]].id);
  }

  private siftUp(position: number, time: number, slot: number): void {
    while (position > 0) {
      const parent = (position - 1) >> 2;
      if (!this.precedes(time, slot, parent)) break;
      this.place(position, this.times[parent], this.slots[parent]);
      position = parent;
    }
    this.place(position, time, slot);
  }

  private siftDown(position: number, time: number, slot: number): void {
    const { times, slots, size } = this;
    for (let first = 4 * position + 1; first < size; first = 4 * position + 1) {
      let least = first;
      const end = Math.min(first + 4, size);
      for (let child = first + 1; child < end; child++) {
        if (this.precedes(times[child], slots[child], least)) least = child;
      }
      if (this.precedes(time, slot, least)) break;
      this.place(position, times[least], slots[least]);
      position = least;
    }
    this.place(position, time, slot);
  }

  private place(position: number, time: number, slot: number): void {
    this.times[position] = time;
    this.slots[position] = slot;
    this.positions[slot] = position;
  }

  private grow(): void {
    const { times, slots, positions } = this;
    const capacity = 2 * times.length;
    this.times = new Float64Array(capacity);
    this.slots = new Int32Array(capacity).map((_, i) => i);
    this.positions = new Int32Array(capacity);
    this.times.set(times);
    this.slots.set(slots);
    this.positions.set(positions);
  }
}
