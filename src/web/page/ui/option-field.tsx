import type { JSX } from 'preact';
import type { Option, WithExample } from '../../../links/options/option.ts';
import { Checkbox, TextField } from './fields.tsx';

interface OptionFieldProps {
  option: Option & WithExample;
  /** As the option's type prints it. */
  value: string;
  onChange(value: string): void;
  error?: string;
  placeholder?: string;
}

/** The field of one row of a table of options. */
export function OptionField({ option, value, onChange, error, placeholder }: OptionFieldProps): JSX.Element {
  const { label, example, type } = option;
  if (type.input === 'switch')
    return <Checkbox label={label} value={value !== ''} onChange={(isOn) => onChange(type.print(isOn))} />;
  return (
    <TextField
      label={label}
      placeholder={placeholder ?? `Such as ${example}`}
      type={type.input === 'date' ? 'date' : 'text'}
      inputMode={type.input === 'number' ? 'numeric' : undefined}
      error={error}
      value={value}
      onChange={onChange}
    />
  );
}
