import { Film, Music } from 'lucide-preact';
import type { JSX } from 'preact';
import { system } from '../data/api.ts';
import { useQuery } from '../data/use-query.ts';
import { bindTo, Checkbox, type Option, Segments, Select, TextField } from '../ui/fields.tsx';
import { capitalized } from '../ui/text.ts';
import { type ModeDraft, qualityWord } from './mode-draft.ts';

const KINDS: Option<ModeDraft['kind']>[] = [
  { value: 'video', label: 'Video', icon: Film },
  { value: 'audio', label: 'Audio', icon: Music },
];

const QUALITIES: Option[] = [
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

/** The rest of a mode. A subscription has no name of its own for a file, and is always a whole list. */
export function OptionFields({ draft, onChange, isForLinks }: ModeProps & { isForLinks?: boolean }): JSX.Element {
  const bind = bindTo(draft, onChange);
  return (
    <div class="stack">
      <div class="fields short">
        <TextField label="Subtitles" placeholder="en, de" {...bind('subs')} />
        <TextField label="Clip" placeholder="1:20-2:05" {...bind('clip')} />
        <TextField label="Folder" placeholder="Talks/2025" {...bind('folder')} />
        <TextField label="File name template" placeholder="tv, music, flat…" {...bind('template')} />
        {isForLinks && <TextField label="Name" placeholder="In place of the title" {...bind('name')} />}
      </div>
      <div class="checks">
        <Checkbox label="Cut sponsor segments" {...bind('sponsorblock')} />
        <Checkbox label="Split into chapters" {...bind('chapters')} />
        <Checkbox label="Record streams from their start" {...bind('fromStart')} />
        <Checkbox label="Keep a video with gaps" {...bind('partial')} />
        {isForLinks && <Checkbox label="Take the video's whole playlist" {...bind('playlist')} />}
      </div>
    </div>
  );
}

function qualityOptions(chosen: string, defaultQuality: number | undefined): Option[] {
  const label = defaultQuality === undefined ? 'Default' : capitalized(qualityWord(defaultQuality));
  const listed = [{ value: '', label, heading: 'Default' }, ...QUALITIES];
  // Chat and the terminal can set any quality.
  return listed.some(({ value }) => value === chosen) ? listed : [...listed, { value: chosen, label: chosen }];
}
