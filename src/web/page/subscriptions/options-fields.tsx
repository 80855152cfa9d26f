import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isSwitch } from '../../../links/options/option.ts';
import {
  type OptionGroup,
  SUBSCRIPTION_OPTION_TABLE,
  SUBSCRIPTION_OPTIONS,
} from '../../../subscriptions/options/table.ts';
import { formatLength } from '../../../utils/time/spans.ts';
import type { SubscriptionEdit } from '../../api/types.ts';
import { system } from '../data/api.ts';
import { useQuery } from '../data/use-query.ts';
import { otherWords } from '../mode/mode-draft.ts';
import { FormatFields, OptionFields } from '../mode/mode-fields.tsx';
import { bindTo } from '../ui/fields.tsx';
import { OptionField } from '../ui/option-field.tsx';
import { editBetween, type OptionsDraft, problemsOf } from './options-draft.ts';

export interface OptionsForm {
  draft: OptionsDraft;
  setDraft(draft: OptionsDraft): void;
  problems: ReturnType<typeof problemsOf>;
  /** What has been changed. Throws when a field cannot be read, and marks that field from then on. */
  readEdit(): SubscriptionEdit;
}

export function useOptionsForm(initial: OptionsDraft): OptionsForm {
  const [before] = useState(initial);
  const [draft, setDraft] = useState(initial);
  const [showsProblems, setShowsProblems] = useState(false);
  const problems = problemsOf(draft);
  const readEdit = (): SubscriptionEdit => {
    setShowsProblems(true);
    if (Object.keys(problems).length > 0) throw new Error('Fix the marked fields first.');
    return editBetween(before, draft);
  };
  return { draft, setDraft, problems: showsProblems ? problems : {}, readEdit };
}

/** The format, and how much of what is there already is fetched. */
export function MainOptions({ form }: { form: OptionsForm }): JSX.Element {
  const { draft, setDraft } = form;
  const bind = bindTo(draft, setDraft);
  return (
    <div class="stack tight">
      <div class="cluster">
        <FormatFields draft={draft.mode} onChange={bind('mode').onChange} />
      </div>
      <OptionField option={SUBSCRIPTION_OPTION_TABLE.backlog} {...bind('backlog')} />
      {draft.backlog && <GroupFields form={form} group="backlog" />}
    </div>
  );
}

/** Filters, retention, timing and the rest of the mode. */
export function OtherOptions({ form }: { form: OptionsForm }): JSX.Element {
  const { draft, setDraft } = form;
  const [hasFileOptions] = useState(otherWords(draft.mode).length > 0);
  return (
    <>
      <fieldset class="stack tight">
        <legend>What to fetch</legend>
        <GroupFields form={form} group="filter" />
      </fieldset>
      <fieldset class="stack tight">
        <legend>What to keep</legend>
        <GroupFields form={form} group="retention" />
        <p class="muted">Items beyond a limit are deleted from the disk. Pinned items stay.</p>
      </fieldset>
      <fieldset class="stack tight">
        <legend>When</legend>
        <GroupFields form={form} group="timing" />
      </fieldset>
      <details class="disclosure" open={hasFileOptions}>
        <summary>Subtitles, folder and file options</summary>
        <OptionFields draft={draft.mode} onChange={(mode) => setDraft({ ...draft, mode })} />
      </details>
    </>
  );
}

function GroupFields({
  form: { draft, setDraft, problems },
  group,
}: {
  form: OptionsForm;
  group: OptionGroup;
}): JSX.Element {
  const { data: defaults } = useQuery(system.get, { isLive: false });
  const bind = bindTo(draft, setDraft);
  // The backlog's switch stands above its group, which it shows and hides.
  const options = SUBSCRIPTION_OPTIONS.filter((option) => option.group === group && option.name !== 'backlog');
  const field = (option: (typeof options)[number]): JSX.Element => (
    <OptionField
      key={option.name}
      option={option}
      error={problems[option.name]}
      placeholder={option.name === 'every' ? defaults && formatLength(defaults.checkSeconds) : undefined}
      {...bind(option.name)}
    />
  );
  return (
    <>
      <div class={group === 'filter' ? 'fields' : 'fields short'}>
        {options.filter((option) => !isSwitch(option)).map(field)}
      </div>
      {options.some(isSwitch) && <div>{options.filter(isSwitch).map(field)}</div>}
    </>
  );
}
