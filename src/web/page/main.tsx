import { render } from 'preact';
import { followServer } from './data/events.ts';
import { App } from './shell/app.tsx';
import { followTheme } from './shell/theme.ts';

followTheme();
followServer();
render(<App />, document.body);
