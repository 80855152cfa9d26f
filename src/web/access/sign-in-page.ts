import { createHash } from 'node:crypto';
import { html, raw } from 'hono/html';
import type { RequestContext } from '../http/context.ts';
import { formPolicy } from '../http/headers.ts';

// The only thing that is shown without a session. It has no script, and its forms post to its own address.

const STYLE = `
:root { color-scheme: light dark; --back: #f6f6f3; --card: #fff; --text: #1d2220; --soft: #555f5b; --line: #7f8a85; --accent: #0d7168; --on-accent: #fff; --error: #b3261e; }
@media (prefers-color-scheme: dark) { :root { --back: #111415; --card: #1a1e20; --text: #e7ebe9; --soft: #a4afaa; --line: #74807b; --accent: #5fd4c1; --on-accent: #06231f; --error: #ffa199; } }
* { box-sizing: border-box; }
body { margin: 0; min-height: 100dvh; display: grid; place-items: center; padding: 1rem; background: var(--back); color: var(--text); font: 0.9375rem/1.5 Inter, system-ui, sans-serif; }
main { width: min(100%, 24rem); padding: 2rem; border-radius: 1rem; background: var(--card); }
h1 { margin: 0 0 1rem; font-size: 1.5rem; letter-spacing: -0.025em; }
p { margin: 1rem 0 0; color: var(--soft); }
code { color: var(--text); white-space: nowrap; }
form { display: grid; gap: 0.5rem; margin-top: 1rem; }
input, button { width: 100%; padding: 0.65rem 0.8rem; border-radius: 0.5rem; font: inherit; }
input { border: 1px solid var(--line); background: none; color: inherit; font-size: 1rem; }
button { margin-top: 0.5rem; border: 0; background: var(--accent); color: var(--on-accent); font-weight: 600; cursor: pointer; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
[role='alert'] { color: var(--error); }
`;
const POLICY = formPolicy(createHash('sha256').update(STYLE).digest('base64'));

const HOW_TO_GET_A_LINK = html`<p>For a sign-in link, run <code>autodl web login</code> on the server, or send <code>/web</code> to the bot.</p>`;

const FORMS = {
  link: html`<p>This link signs this browser in. It works once.</p>
    <form method="post"><button type="submit" autofocus>Sign in</button></form>`,
  password: html`<form method="post">
      <label for="password">Password</label>
      <input id="password" name="password" type="password" autocomplete="current-password" required autofocus>
      <button type="submit">Sign in</button>
    </form>
    ${HOW_TO_GET_A_LINK}`,
  none: HOW_TO_GET_A_LINK,
};

export interface SignInPage {
  form: keyof typeof FORMS;
  status: 200 | 401 | 429;
  problem?: string;
}

export async function signInPage(context: RequestContext, { form, status, problem }: SignInPage): Promise<Response> {
  const page = html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Sign in · autodl</title>
    <link rel="icon" href="data:,">
    <style>${raw(STYLE)}</style>
  </head>
  <body>
    <main>
      <h1>Sign in to autodl</h1>
      ${problem && html`<p role="alert">${problem}</p>`}
      ${FORMS[form]}
    </main>
  </body>
</html>`;
  return context.html(page, status, { 'content-security-policy': POLICY });
}
