/** Tells apart what a process can wait for. It stands in for `instanceof`, which is slow on an imported class. */
export const enum WaitKind {
  Event,
  Duration,
  List,
}
