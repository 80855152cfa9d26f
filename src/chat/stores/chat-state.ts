import type { Database } from '../../database/database.ts';
import { State, stateKey } from '../../database/state.ts';

/** The name of a value that chat stores, with its type. A key of the core's does not pass for one. */
export type ChatKey<Value> = string & { readonly chatValueType: Value };

export const chatKey = <Value>(name: string): ChatKey<Value> => name as ChatKey<Value>;

/** Chat's small named values that must survive a restart. */
export class ChatState {
  private readonly state: State;

  constructor(db: Database) {
    this.state = new State(db);
  }

  get<Value>(key: ChatKey<Value>): Value | undefined {
    return this.state.get(stateKey<Value>(key));
  }

  /** Undefined removes the key. True when that changed anything. */
  set<Value>(key: ChatKey<Value>, value: NoInfer<Value> | undefined): boolean {
    return this.state.set(stateKey<Value>(key), value);
  }
}
