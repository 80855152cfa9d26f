import { Film, Music } from 'lucide-preact';
import type { JSX } from 'preact';
import { isSwitch } from '../../../links/options/option.ts';
import { qualityName } from '../../../links/options/values.ts';
import { system } from '../data/api.ts';
import { useQuery } from '../data/use-query.ts';
import { bindTo, type Option, Segments, Select } from '../ui/fields.tsx';
import { OptionField } from '../ui/option-field.tsx';
import { capitalized } from '../ui/text.ts';
import { type ModeDraft, OTHER_OPTIONS } from './mode-draft.ts';

const KINDS: Option<ModeDraft['kind']>[] = [
  { value: 'video', label: 'Video', icon: Film },
  { value: 'audio', label: 'Audio', icon: Music },
];

export const QUALITIES: Option[] = [
  { value: 'best', label: 'Best' },
  ...['2160p', '1440p', '1080p', '720p', '480p', '360p'].map((value) => ({ value, label: value })),
];

const AUDIO_FORMATS: Option[] = [
  { value: 'mp3', label: 'MP3' },
  { value: 'm4a', label: 'M4A' },
  { value: 'opus', label: 'Opus' },
  { value: 'best', label: 'Original' },
];

interface ModeProps {
  draft: ModeDraft;
  onChange(draft: ModeDraft): void;
}

/** Video or audio, and its quality or format. */
export function FormatFields({ draft, onChange }: ModeProps): JSX.Element {
  const { kind, quality, audio } = draft;
  const { data: defaults } = useQuery(system.get, { isLive: false });
  const qualities = qualityOptions(quality, defaults?.defaultQuality);
  return (
    <>
      <Segments label="Download as" value={kind} options={KINDS} onChange={(kind) => onChange({ ...draft, kind })} />
      {kind === 'video' ? (
        <Select
          label="Quality"
          value={quality}
          options={qualities}
          onChange={(quality) => onChange({ ...draft, quality })}
        />
      ) : (
        <Select
          label="Audio format"
          value={audio}
          options={AUDIO_FORMATS}
          onChange={(audio) => onChange({ ...draft, audio })}
        />
      )}
    </>
  );
}

/** The rest of a mode. */
export function OptionFields({ draft, onChange, isForLinks }: ModeProps & { isForLinks?: boolean }): JSX.Element {
  const bind = bindTo(draft, onChange);
  const options = OTHER_OPTIONS.filter(({ isForLinksOnly }) => isForLinks || !isForLinksOnly);
  const field = (option: (typeof options)[number]) => (
    <OptionField key={option.name} option={option} {...bind(option.name)} />
  );
  return (
    <div class="stack">
      <div class="fields short">{options.filter((option) => !isSwitch(option)).map(field)}</div>
      <div class="checks">{options.filter(isSwitch).map(field)}</div>
    </div>
  );
}

function qualityOptions(chosen: string, defaultQuality: number | undefined): Option[] {
  const label = defaultQuality === undefined ? 'Default' : capitalized(qualityName(defaultQuality));
  const listed = [{ value: '', label, heading: 'Default' }, ...QUALITIES];
  // Chat and the terminal can set any quality.
  return listed.some(({ value }) => value === chosen) ? listed : [...listed, { value: chosen, label: chosen }];
}
