import { ModelError } from "../errors.js";
import type { Named, Scope } from "../hierarchy.js";
import { type DataType, sameType } from "../state/types.js";
import { Port, type PortOptions } from "./port.js";

/** A port to a channel that carries values of one type. */
export abstract class TypedPort<T, Channel extends Named & { readonly type: DataType<T> }> extends Port<Channel> {
  constructor(
    parent: Scope,
    name: string,
    readonly type: DataType<T>,
    options?: PortOptions,
  ) {
    super(parent, name, options);
  }

  protected checkType(channel: Channel): void {
    const { type } = channel;
    if (!sameType(type, this.type)) {
      throw new ModelError(
        `${this.path} is ${this.type.name}, but is bound to ${channel.path}, which is ${type.name}.`,
      );
    }
  }
}
