import { ModelError } from "../errors.js";

/** The copies that hold a map, a set, a date or a typed array, none of which can be frozen. */
const changeable = new WeakSet();
const copyableClasses = new WeakSet();

/** A deep copy that keeps prototypes, frozen as far as it can be. */
export function frozenCopy<T>(value: T): T {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return freeze(value.map(frozenCopy)) as T;
  const unfrozen = copyOfUnfreezable(value);
  if (unfrozen !== undefined) {
    changeable.add(unfrozen);
    return unfrozen as T;
  }
  const prototype = Object.getPrototypeOf(value) as object | null;
  checkCopyable(prototype);
  const copy = Object.create(prototype) as T & object;
  for (const key of Object.keys(value) as (keyof T & string)[]) (copy as T)[key] = frozenCopy(value[key]);
  return freeze(copy);
}

/** A stored value as a reader may have it: itself, unless the reader could change it. */
export const lend = <T>(stored: T): T => (isChangeable(stored) ? frozenCopy(stored) : stored);

const isChangeable = (value: unknown): boolean => typeof value === "object" && value !== null && changeable.has(value);

function freeze<T extends object>(copy: T): T {
  if (Object.values(copy).some(isChangeable)) changeable.add(copy);
  return Object.freeze(copy);
}

function copyOfUnfreezable(value: object): object | undefined {
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, frozenCopy(item)]));
  const isBuiltIn =
    value instanceof Set || value instanceof Date || value instanceof ArrayBuffer || ArrayBuffer.isView(value);
  return isBuiltIn ? structuredClone(value) : undefined;
}

/** Only a class's source tells whether it has private members. */
function checkCopyable(prototype: object | null): void {
  if (prototype === null || copyableClasses.has(prototype)) return;
  const { constructor } = prototype;
  if (/\.#[\p{L}_$]/u.test(String(constructor))) {
    throw new ModelError(
      `A ${constructor.name} has #private members, which cannot be copied or compared. Give its valueType copy and equals.`,
    );
  }
  checkCopyable(Object.getPrototypeOf(prototype) as object | null);
  copyableClasses.add(prototype);
}
