import { createPreference } from '../data/value.ts';

/** `auto`, `light` or `dark`. */
export const theme = createPreference('theme', 'auto');

export function followTheme(): void {
  const apply = (): void => document.documentElement.setAttribute('data-theme', theme.get());
  theme.listen(apply);
  apply();
}
