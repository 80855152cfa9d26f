import { Bookmark, Moon, Sun, SunMoon } from 'lucide-preact';
import type { JSX } from 'preact';
import { pageAddress } from '../data/route.ts';
import { useValue } from '../data/value.ts';
import { theme } from '../shell/theme.ts';
import { type Option, Segments } from '../ui/fields.tsx';
import { Row, Section } from '../ui/layout.tsx';
import { toast } from '../ui/toast.tsx';

const THEMES: Option[] = [
  { value: 'auto', label: 'Auto', icon: SunMoon },
  { value: 'light', label: 'Light', icon: Sun },
  { value: 'dark', label: 'Dark', icon: Moon },
];

export function ThisBrowser(): JSX.Element {
  const themes = <Segments label="Theme" value={useValue(theme)} options={THEMES} onChange={theme.set} />;
  return (
    <Section title="This browser">
      <ul class="card">
        <Row actions={themes}>
          <p class="row-title">Theme</p>
        </Row>
        <Row actions={<Bookmarklet />}>
          <p class="row-title">Bookmarklet</p>
          <p class="muted">Drag it to your bookmarks bar, and click it on any video's page.</p>
        </Row>
        <Row>
          <p class="row-title">Sharing from a phone</p>
          <p class="muted">
            On Android, install this page from the browser's menu, and autodl appears wherever you share a link. That
            needs an HTTPS address.
          </p>
        </Row>
      </ul>
    </Section>
  );
}

function Bookmarklet(): JSX.Element {
  const target = JSON.stringify(`${pageAddress()}?url=`);
  const script = `void open(${target}+encodeURIComponent(location.href),'_blank','noopener')`;
  const explain = (event: Event): void => {
    event.preventDefault();
    toast('Drag this button to your bookmarks bar.');
  };
  return (
    <a class="button" href={`javascript:${encodeURIComponent(script)}`} onClick={explain}>
      <Bookmark size={17} />
      Send to autodl
    </a>
  );
}
