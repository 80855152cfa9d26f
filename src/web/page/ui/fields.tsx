import { ChevronDown, type LucideIcon } from 'lucide-preact';
import type { JSX } from 'preact';
import { useId } from 'preact/hooks';

interface Control<Value> {
  label: string;
  value: Value;
  onChange(value: Value): void;
}

export type Option<Value = string> = { value: Value; label: string; icon?: LucideIcon; heading?: string };

interface TextFieldProps extends Control<string> {
  hint?: string;
  error?: string;
  placeholder?: string;
  type?: 'text' | 'date';
  inputMode?: 'numeric' | 'url';
  required?: boolean;
}

export function TextField({ label, hint, error, onChange, type, ...input }: TextFieldProps): JSX.Element {
  const id = useId();
  const remark = error ?? hint;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        class="input"
        // Preact's types allow no union here, since each type of input has roles of its own.
        type={type as 'text'}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        aria-invalid={error ? true : undefined}
        aria-describedby={remark && `${id}-remark`}
        onInput={(event) => onChange(event.currentTarget.value)}
        {...input}
      />
      {remark && (
        <p id={`${id}-remark`} class={error ? 'error-text' : 'muted'}>
          {remark}
        </p>
      )}
    </div>
  );
}

type SelectProps = Control<string> & { options: Option[] };

/** Its label is for screen readers only. */
export function Select({ label, value, options, onChange }: SelectProps): JSX.Element {
  return (
    <span class="select">
      <select class="input" aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {options.map(renderOption)}
      </select>
      <ChevronDown size={16} />
    </span>
  );
}

function renderOption({ value, label, heading }: Option): JSX.Element {
  const option = (
    <option key={value} value={value}>
      {label}
    </option>
  );
  return heading ? (
    <optgroup key={heading} label={heading}>
      {option}
    </optgroup>
  ) : (
    option
  );
}

export function Checkbox({ label, value, onChange }: Control<boolean>): JSX.Element {
  return (
    <label class="check">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

/** A few radio buttons, side by side. */
export function Segments<Value extends string>(props: Control<Value> & { options: Option<Value>[] }): JSX.Element {
  const name = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={props.label}>
      {props.options.map(({ value, label, icon: Icon }) => (
        <label key={value}>
          <input type="radio" name={name} checked={value === props.value} onChange={() => props.onChange(value)} />
          {Icon && <Icon size={16} />}
          {label}
        </label>
      ))}
    </div>
  );
}

/** A form's `onSubmit`, which keeps the browser from leaving the page. */
export const submitting =
  (submit: () => void) =>
  (event: Event): void => {
    event.preventDefault();
    submit();
  };

/** Makes the `value` and `onChange` of a control from the name of its field in a draft. */
export const bindTo =
  <Draft,>(draft: Draft, onChange: (draft: Draft) => void) =>
  <Name extends keyof Draft>(name: Name): Omit<Control<Draft[Name]>, 'label'> => ({
    value: draft[name],
    onChange: (value) => onChange({ ...draft, [name]: value }),
  });
