import { useState } from 'preact/hooks';
import { toast } from '../ui/toast.tsx';
import { ownChanges } from './events.ts';

export interface Action {
  busy: boolean;
  /** Why the latest run failed. */
  error: string | undefined;
  run(work: () => Promise<unknown>): Promise<void>;
  /** Runs it, and shows the server's answer in the toast, where a screen reader says it too. */
  report(work: () => Promise<{ message: string }>): Promise<void>;
}

/** Runs something that changes the server, and has the lists read again afterwards. */
export function useAction(): Action {
  const [state, setState] = useState<Pick<Action, 'busy' | 'error'>>({ busy: false, error: undefined });
  const run = async (work: () => Promise<unknown>): Promise<void> => {
    setState({ busy: true, error: undefined });
    try {
      await work();
      setState({ busy: false, error: undefined });
    } catch (error) {
      setState({ busy: false, error: error instanceof Error ? error.message : String(error) });
    }
    ownChanges.set(ownChanges.get() + 1);
  };
  return { ...state, run, report: (work) => run(async () => toast((await work()).message)) };
}
