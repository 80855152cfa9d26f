import type { LucideIcon } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';
import { formatCount, oneLine, shorten } from '../../../utils/format.ts';
import { Problem, type Tone } from './note.tsx';

const MAX_TITLE_LENGTH = 300;

export function ViewHeader({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="view-header">
      <h1 tabIndex={-1}>{title}</h1>
      <div class="cluster">{children}</div>
    </div>
  );
}

interface SectionProps {
  title: string;
  count?: number;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Section({ title, count, actions, children }: SectionProps): JSX.Element {
  const id = useId();
  return (
    <section class="section" aria-labelledby={id}>
      <header>
        <h2>
          <span id={id}>{title}</span> {count !== undefined && <span class="count">{formatCount(count)}</span>}
        </h2>
        <div class="row-actions">{actions}</div>
      </header>
      {children}
    </section>
  );
}

interface RowProps {
  leading?: ComponentChildren;
  actions?: ComponentChildren;
  /** Of the row's own actions. */
  error?: string;
  children: ComponentChildren;
}

export function Row({ leading, actions, error, children }: RowProps): JSX.Element {
  return (
    <li class="row">
      {leading}
      <div class="row-text">{children}</div>
      {actions && <div class="row-actions">{actions}</div>}
      <Problem error={error} />
    </li>
  );
}

export function RowIcon({ icon: Icon, tone = 'plain' }: { icon: LucideIcon; tone?: Tone }): JSX.Element {
  return (
    <span class="row-icon" data-tone={tone}>
      <Icon size={18} />
    </span>
  );
}

/** Text from a site, kept from changing the direction or the height of what is around it. */
export function Title({ text }: { text: string }): JSX.Element {
  return <bdi class="clamp">{shorten(oneLine(text), MAX_TITLE_LENGTH)}</bdi>;
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  action?: ComponentChildren;
  children: ComponentChildren;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <span class="row-icon" data-tone="good">
        <Icon size={24} />
      </span>
      <h2>{title}</h2>
      <p>{children}</p>
      {action}
    </div>
  );
}

/** Without a fraction, it shows only that something is going on. */
export function Bar({
  label,
  fraction,
  tone = 'good',
}: {
  label: string;
  fraction?: number;
  tone?: Tone;
}): JSX.Element {
  const percent = fraction === undefined ? undefined : Math.floor(fraction * 100);
  return (
    <div class="bar" data-tone={tone} role="progressbar" aria-label={label} aria-valuenow={percent}>
      <div style={{ width: percent === undefined ? '' : `${percent}%` }} />
    </div>
  );
}

/** Names and values. One without a value is left out. */
export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): JSX.Element {
  const known = Object.entries(facts).filter(([, value]) => value);
  return (
    <dl class="facts">
      {known.flatMap(([name, value]) => [<dt key={name}>{name}</dt>, <dd key={`${name} value`}>{value}</dd>])}
    </dl>
  );
}

/** A link to a site. Any address that is not HTTP stays text. */
export function SiteLink({ url }: { url: string }): JSX.Element {
  if (!/^https?:\/\//i.test(url)) return <Title text={url} />;
  return (
    <a href={url} target="_blank" rel="noreferrer">
      <Title text={url} />
    </a>
  );
}

/** A colour that stays the same for one id, and is far from that of the next. */
export const hueStyle = (id: number): Record<string, number> => ({ '--hue': (id * 137) % 360 });
