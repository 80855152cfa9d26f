import { redact } from '../../utils/redact.ts';

/** The result of one check of the set-up. */
export interface Finding {
  check: string;
  status: 'ok' | 'warn' | 'fail';
  detail: string;
  remedy?: string;
}

export const ok = (check: string, detail: string): Finding => ({ check, status: 'ok', detail });

export const warn = (check: string, detail: string, remedy: string): Finding => ({
  check,
  status: 'warn',
  detail: redact(detail),
  remedy,
});

export const fail = (check: string, detail: string, remedy: string): Finding => ({
  ...warn(check, detail, remedy),
  status: 'fail',
});
