import type { JSX } from 'preact';
import { ViewHeader } from '../ui/layout.tsx';
import { Sessions, Tokens } from './access.tsx';
import { Doctor } from './doctor.tsx';
import { Machines, Notices } from './machines.tsx';
import { Accounts, Proxies } from './pools.tsx';
import { ThisBrowser } from './this-browser.tsx';

export function SystemView(): JSX.Element {
  return (
    <>
      <ViewHeader title="System" />
      <Notices />
      <Machines />
      <Doctor />
      <Accounts />
      <Proxies />
      <Tokens />
      <Sessions />
      <ThisBrowser />
    </>
  );
}
