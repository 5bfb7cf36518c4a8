/** Lets transactions through one at a time, in order: the base protocol's rule for requests, and for responses. */
export class Lane<T> {
  private readonly queue: T[] = [];

  constructor(private readonly send: (transaction: T) => void) {}

  enter(transaction: T): void {
    if (this.queue.push(transaction) === 1) this.send(transaction);
  }

  /** Lets the next one through, if this one holds the lane. */
  leave(transaction: T): void {
    if (this.queue[0] !== transaction) return;
    this.queue.shift();
    if (this.queue.length > 0) this.send(this.queue[0]);
  }
}
