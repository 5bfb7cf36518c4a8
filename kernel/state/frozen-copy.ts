/** A deep copy that keeps prototypes. Maps, sets, dates and typed arrays are copied too, but cannot be frozen. */
export function frozenCopy<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return Object.freeze(value.map(frozenCopy)) as T;
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value) as T;
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, frozenCopy(item)])) as T;
  if (value instanceof Set || value instanceof Date || value instanceof ArrayBuffer || ArrayBuffer.isView(value)) {
    return structuredClone(value);
  }
  const copy = Object.create(Object.getPrototypeOf(value) as object | null) as T;
  for (const key of Object.keys(value) as (keyof T)[]) copy[key] = frozenCopy(value[key]);
  return Object.freeze(copy);
}
