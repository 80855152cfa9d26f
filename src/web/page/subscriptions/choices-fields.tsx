import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { formatLength } from '../../../utils/time/spans.ts';
import type { SubscriptionEdit } from '../../api/types.ts';
import { system } from '../data/api.ts';
import { useQuery } from '../data/use-query.ts';
import { optionWords } from '../mode/mode-draft.ts';
import { FormatFields, OptionFields } from '../mode/mode-fields.tsx';
import { bindTo, Checkbox, TextField } from '../ui/fields.tsx';
import { type ChoicesDraft, editBetween, type NumberChoice, problemsOf } from './choices-draft.ts';

export interface ChoicesForm {
  draft: ChoicesDraft;
  setDraft(draft: ChoicesDraft): void;
  problems: ReturnType<typeof problemsOf>;
  /** What has been changed. Throws when a field cannot be read, and marks that field from then on. */
  readEdit(): SubscriptionEdit;
}

export function useChoicesForm(initial: ChoicesDraft): ChoicesForm {
  const [before] = useState(initial);
  const [draft, setDraft] = useState(initial);
  const [showsProblems, setShowsProblems] = useState(false);
  const problems = problemsOf(draft);
  const readEdit = (): SubscriptionEdit => {
    setShowsProblems(true);
    if (Object.keys(problems).length > 0) throw new Error('Mend the marked fields first.');
    return editBetween(before, draft);
  };
  return { draft, setDraft, problems: showsProblems ? problems : {}, readEdit };
}

/** The format, and how much of what is there already is fetched. */
export function MainChoices({ form: { draft, setDraft, problems } }: { form: ChoicesForm }): JSX.Element {
  const bind = bindTo(draft, setDraft);
  return (
    <div class="stack tight">
      <div class="cluster">
        <FormatFields draft={draft.mode} onChange={bind('mode').onChange} />
      </div>
      <Checkbox label="Also fetch what was published before" {...bind('backlog')} />
      {draft.backlog && (
        <div class="fields short">
          <TextField
            label="Only the newest"
            placeholder="All"
            inputMode="numeric"
            error={problems.latest}
            {...bind('latest')}
          />
          <TextField label="Only since" type="date" {...bind('since')} />
        </div>
      )}
    </div>
  );
}

/** Filters, retention, timing and the rest of the mode. */
export function OtherChoices({ form: { draft, setDraft, problems } }: { form: ChoicesForm }): JSX.Element {
  const { data: defaults } = useQuery(system.get, { isLive: false });
  const [hasFileOptions] = useState(optionWords(draft.mode).length > 0);
  const bind = bindTo(draft, setDraft);
  const bindNumber = (name: NumberChoice) => ({ ...bind(name), error: problems[name] });
  return (
    <>
      <fieldset class="stack tight">
        <legend>What to fetch</legend>
        <div class="fields">
          <TextField label="Title has one of" placeholder="Words, with commas between" {...bind('match')} />
          <TextField label="Title has none of" placeholder="trailer, teaser" {...bind('reject')} />
          <TextField label="At least this long" placeholder="Any length, or 5m" {...bindNumber('minDuration')} />
          <TextField label="At most this long" placeholder="Any length, or 2h" {...bindNumber('maxDuration')} />
        </div>
        <div>
          <Checkbox label="Shorts" {...bind('shorts')} />
          <Checkbox label="Live streams" {...bind('live')} />
        </div>
      </fieldset>
      <fieldset class="stack tight">
        <legend>What to keep</legend>
        <div class="fields short">
          <TextField label="Newest items to keep" placeholder="All" inputMode="numeric" {...bindNumber('keep')} />
          <TextField label="Days to keep them" placeholder="No limit" inputMode="numeric" {...bindNumber('keepDays')} />
        </div>
        <p class="muted">Items beyond a limit are deleted from the disk. Pinned items stay.</p>
      </fieldset>
      <fieldset>
        <legend>When</legend>
        <div class="fields short">
          <TextField
            label="Check every"
            placeholder={defaults && formatLength(defaults.checkSeconds)}
            {...bindNumber('every')}
          />
          <TextField label="Wait before fetching" placeholder="No wait, or 1d" {...bindNumber('delay')} />
        </div>
      </fieldset>
      <details class="disclosure" open={hasFileOptions}>
        <summary>Subtitles, folder and file options</summary>
        <OptionFields draft={draft.mode} onChange={bind('mode').onChange} />
      </details>
    </>
  );
}
