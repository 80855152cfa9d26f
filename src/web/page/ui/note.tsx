import { CircleAlert, CircleCheck, Info, LoaderCircle, type LucideIcon, TriangleAlert } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import type { Query } from '../data/use-query.ts';
import { Button } from './button.tsx';

export type Tone = 'plain' | 'good' | 'warning' | 'danger';

export const TONE_ICONS: Record<Tone, LucideIcon> = {
  plain: Info,
  good: CircleCheck,
  warning: TriangleAlert,
  danger: CircleAlert,
};

interface NoteProps {
  tone: Tone;
  icon?: LucideIcon;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Note({ tone, icon: Icon = TONE_ICONS[tone], action, children }: NoteProps): JSX.Element {
  return (
    <div class="note" data-tone={tone}>
      <Icon size={18} />
      <div role={tone === 'danger' ? 'alert' : 'status'}>{children}</div>
      {action}
    </div>
  );
}

export function Problem({ error }: { error: string | undefined }): JSX.Element | null {
  return error ? <Note tone="danger">{error}</Note> : null;
}

interface LoadedProps<Data> {
  query: Query<Data>;
  children(data: Data): ComponentChildren;
}

/** Shows a query's data, its error, or that it is still loading. */
export function Loaded<Data>({ query: { data, error, reload }, children }: LoadedProps<Data>): JSX.Element {
  return (
    <>
      {error && (
        <Note tone="danger" action={<Button onClick={reload}>Try again</Button>}>
          {error}
        </Note>
      )}
      {data !== undefined && children(data)}
      {data === undefined && !error && (
        <div class="loading" role="status" aria-label="Loading">
          <LoaderCircle class="spinner" />
        </div>
      )}
    </>
  );
}
