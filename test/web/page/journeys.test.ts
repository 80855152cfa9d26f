import { readFileSync } from 'node:fs';
import type { Locator, Page } from 'playwright-core';
import { describe, expect } from 'vitest';
import { deleteItemById, searchItems } from '../../../src/actions/library/items.ts';
import { cancel } from '../../../src/actions/queue/tasks.ts';
import { DESK, PHONE } from '../../support/browser.js';
import { tagged } from '../../support/media.js';
import { faultsOf, test } from './served-page.js';

const button = (within: Page | Locator, name: string | RegExp) => within.getByRole('button', { name, exact: true });
const section = (page: Page, name: string) => page.getByRole('region', { name });
const dialog = (page: Page, name?: string) => page.getByRole('dialog', { name });
const itemTitles = (page: Page) => page.getByRole('list', { name: 'Items' }).locator('.row-title').allInnerTexts();
const eventually = <Value>(read: () => Value | Promise<Value>) => expect.poll(read, { timeout: 60_000 });

async function send(page: Page, text: string): Promise<void> {
  await page.getByLabel('Links to download').fill(text);
  await page.keyboard.press('Enter');
}

describe('the queue', () => {
  test('a pasted link shows its speed and time left, and can be cancelled', async ({ served, page }) => {
    const { box, address } = served;
    await page.goto(address);
    await page.getByLabel('Quality').selectOption('720p');
    await send(page, box.origin.video('slow', { body: tagged('slow', 4_000_000), file: { rate: 20_000 } }));
    await section(page, 'Downloading')
      .getByText(/of 3\.8 MB · .+\/s · .+ left/)
      .waitFor();
    await button(page, 'Cancel Video slow').click();
    await section(page, 'Cancelled').waitFor();
    expect(box.tasks().at(-1)).toMatchObject({ status: 'cancelled', mode: '720p' });
  });

  test('a failure shows its cause, remedy and log, and can be retried', async ({ served: { box, address }, page }) => {
    await page.goto(address);
    await send(page, box.origin.url('/watch/late'));
    await section(page, 'Failed').getByRole('heading', { name: 'The video is gone' }).waitFor();
    await section(page, 'Failed').getByText('Check that the link opens in a browser.').waitFor();
    await button(page, /^Log of .*late/).click();
    expect(await dialog(page).locator('pre').innerText()).toContain('404');
    expect(await faultsOf(page)).toEqual([]);
    await page.keyboard.press('Escape');
    expect(await faultsOf(page)).toEqual([]);
    box.origin.video('late');
    await button(page, /^Retry .*late/).click();
    await section(page, 'Finished').getByRole('link', { name: 'Video late' }).click();
    await dialog(page, 'Video late').getByText('Save to device').waitFor();
  });

  test('a list dropped on a paused queue waits, says why, and can be cancelled', async ({ served, page }) => {
    await page.goto(served.address);
    await button(page, 'Pause').click();
    await button(page, 'Resume').waitFor();
    await page.evaluate(
      (list) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([list], 'list.txt'));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
      },
      `${served.box.origin.url('/watch/one')}\n${served.box.origin.url('/watch/two')}\n`,
    );
    await page.getByText('2 links queued').waitFor();
    await eventually(() =>
      section(page, 'Waiting')
        .getByText(/The queue is paused/)
        .count(),
    ).toBe(2);
    await button(page, 'Cancel all').click();
    await button(dialog(page, 'Cancel 2 downloads?'), 'Cancel all').click();
    await section(page, 'Cancelled').getByText('/watch/two').waitFor();
    await button(page, 'Resume').click();
    await button(page, 'Pause').waitFor();
  });

  test('a section clears only itself', async ({ served: { box, address }, page }) => {
    await page.goto(address);
    await send(page, box.origin.url('/watch/never'));
    await section(page, 'Failed').getByText('/watch/never').first().waitFor();
    const others = box.tasks().filter(({ status }) => status !== 'failed');
    await button(page, 'Clear the failed downloads').click();
    await button(dialog(page, 'Clear the failed downloads?'), 'Clear').click();
    await page.getByText('Cleared 1 failed task.').waitFor();
    expect(box.tasks()).toEqual(others);
  });

  test('a download that could not be placed outlives a cancel, and is deleted after a question', async ({
    served,
    page,
  }) => {
    const { box, address } = served;
    box.write('downloads/Blocked', 'a file where the folder should be');
    await page.goto(address);
    await send(page, `${box.origin.video('stuck')} template:Blocked/%(title)s.%(ext)s`);
    await eventually(() => box.tasks().at(-1).error_class).toBe('placing');
    await cancel(served.core, 'all');
    await button(page, 'Remove Video stuck').click();
    expect(box.staged()).not.toEqual([]);
    await button(dialog(page, 'Delete this download?'), 'Delete it').click();
    await eventually(() => box.staged()).toEqual([]);
  });

  test('a refused choice is explained in the box, which keeps its text', async ({ served, page }) => {
    const link = served.box.origin.url('/watch/kept');
    await page.goto(served.address);
    await button(page, 'Options').click();
    await page.getByLabel('Folder').fill('../outside');
    await send(page, link);
    expect(await page.getByRole('form').getByRole('alert').innerText()).toContain('must be below DOWNLOAD_DIR');
    expect(await page.getByLabel('Links to download').inputValue()).toBe(link);
  });

  test('a shared link is queued only after a yes', async ({ served: { box, address }, page }) => {
    const link = box.origin.video('shared');
    const isQueued = () => box.tasks().some((task: { url: string }) => task.url === link);
    await page.goto(`${address}?${new URLSearchParams({ text: `The best audio ever ${link}` })}`);
    expect(await dialog(page, 'Download this?').getByRole('textbox').inputValue()).toBe(link);
    await section(page, 'Finished').waitFor();
    expect(isQueued()).toBe(false);
    await button(dialog(page), 'Download').click();
    await section(page, 'Finished').getByText('Video shared').waitFor();
    expect(page.url()).toBe(address);
  });

  test('the page says when the server is away, and catches up after a restart', async ({ served, page }) => {
    await page.goto(served.address);
    await section(page, 'Finished').waitFor();
    await served.server.stop();
    await page.getByText('autodl cannot be reached').waitFor();
    await served.startServer();
    await page.getByText('autodl cannot be reached').waitFor({ state: 'detached' });
    await served.box.cli(['add', served.box.origin.video('after')]);
    await section(page, 'Finished').getByText('Video after').waitFor();
  });
});

describe('the library', () => {
  test('gives every item its thumbnail', async ({ served, page }) => {
    await page.goto(`${served.address}#/library`);
    await page.getByText('Rain on the fjord').waitFor();
    await eventually(() => page.locator('.thumbnail:not(:has(.is-loaded))').count()).toBe(0);
  });

  test('is searched while typing, and filtered by subscription', async ({ served, page }) => {
    await page.goto(`${served.address}#/library`);
    await page.getByRole('searchbox').pressSequentially('fjo');
    await eventually(() => itemTitles(page)).toEqual(['Rain on the fjord']);
    await page.getByLabel('Subscription').selectOption('Lectures');
    await page.getByText('Nothing matches').waitFor();
    await page.getByRole('searchbox').clear();
    await eventually(() => itemTitles(page)).toEqual(['Lectures 3', 'Lectures 2', 'Lectures 1']);
  });

  test('an item opens by keyboard, seeks, has subtitles, and is saved to the device', async ({ served, page }) => {
    await page.goto(`${served.address}#/library?q=fjord`);
    const link = page.getByRole('link', { name: /Rain on the fjord/ });
    await link.press('Enter');
    const video = page.locator('video');
    await eventually(() => video.evaluate((player: HTMLVideoElement) => player.textTracks[0]?.cues?.length)).toBe(1);
    await eventually(() => video.evaluate((player: HTMLVideoElement) => player.readyState)).toBeGreaterThan(1);
    const timeAfterSeek = await video.evaluate(async (player: HTMLVideoElement) => {
      player.pause();
      player.currentTime = 2;
      await new Promise((resolve) => player.addEventListener('seeked', resolve));
      return player.currentTime;
    });
    expect(timeAfterSeek).toBe(2);
    const [saved] = await Promise.all([page.waitForEvent('download'), page.getByText('Save to device').press('Enter')]);
    expect(readFileSync(await saved.path()).equals(tagged('fjord'))).toBe(true);
    await page.keyboard.press('Escape');
    await eventually(() => link.evaluate((element) => element === document.activeElement)).toBe(true);
  });

  test('an item is pinned at once, deleted only after a yes, and comes back by Undo', async ({
    served: { box, address },
    page,
  }) => {
    await page.goto(`${address}#/library?q=spare`);
    await page.getByRole('link', { name: /A spare clip/ }).click();
    await button(page, 'Pin').click();
    await button(page, 'Unpin').waitFor();
    await button(page, 'Delete').click();
    await page.getByText('It is pinned.').waitFor();
    expect(box.files()).toContain('spare.mp4');
    await button(dialog(page, 'Delete this item?'), 'Delete').click();
    await page.getByText('Nothing matches').waitFor();
    // The list changes with the database, and Undo comes once the files have moved too.
    await button(page, 'Undo').waitFor();
    expect(box.files()).not.toContain('spare.mp4');
    await button(page, 'Undo').click();
    await page.getByRole('link', { name: /A spare clip/ }).waitFor();
  });

  test('the trash lists a deleted item, and restores it', async ({ served: { box, core, address }, page }) => {
    await deleteItemById(core, searchItems(core, { words: ['spare'], limit: 1 })[0].id);
    await page.goto(`${address}#/library`);
    await page.getByRole('link', { name: 'Trash' }).click();
    await button(page, 'Restore A spare clip').waitFor();
    expect(await faultsOf(page)).toEqual([]);
    await button(page, 'Restore A spare clip').click();
    await page.getByText('The trash is empty').waitFor();
    await eventually(() => box.files()).toContain('spare.mp4');
  });
});

describe('subscriptions', () => {
  test('a new one shows what it skipped and why, and its feed', async ({ served: { box, address }, page }) => {
    const entries = [{ _type: 'url', url: box.origin.url('/watch/t'), id: 't', title: 'The trailer' }];
    await page.goto(`${address}#/subscriptions`);
    await button(page, 'Subscribe').click();
    await page.getByLabel('Link of a channel').fill(box.origin.playlist('Talks', [], { entries }));
    await page.getByLabel('Also fetch').check();
    await page.getByText('Filters, limits and timing').click();
    await page.getByLabel('Title has none of').fill('trailer');
    await button(dialog(page), 'Subscribe').click();
    await page.getByRole('link', { name: 'Talks' }).click();
    await page.getByRole('radio', { name: 'Skipped' }).check();
    expect(await page.getByRole('list', { name: 'Skipped' }).innerText()).toMatch(/The trailer\s+.*"trailer"/);
    await page.getByRole('radio', { name: 'Feed' }).check();
    const feed = await fetch(await page.getByLabel('Podcast feed address').inputValue());
    expect(await feed.text()).toContain('<title>Talks</title>');
  });

  test('a limit says how many items would go before it is saved', async ({ served, page }) => {
    const newsFiles = () => served.box.files().filter((name: string) => name.startsWith('News'));
    await page.goto(`${served.address}#/subscriptions?id=${served.news}`);
    await page.getByLabel('Newest items to keep').fill('1');
    await button(page, 'Save').click();
    await dialog(page, 'Delete 2 items?').waitFor();
    expect(served.core.subscriptions.get(served.news).choices.keep).toBeNull();
    await button(page, 'Save and delete').click();
    await eventually(newsFiles).toEqual(['News3.mp4']);
  });
});

describe('the system', () => {
  test('a token works until it is revoked', async ({ served: { address }, page }) => {
    await page.goto(`${address}#/system`);
    await button(page, 'New token').click();
    await page.getByLabel('Name').fill('phone');
    await page.keyboard.press('Enter');
    const headers = { authorization: `Bearer ${await page.getByRole('textbox', { name: 'Token' }).inputValue()}` };
    const statusCode = async () => (await fetch(`${address}api/v1/status`, { headers })).status;
    expect(await statusCode()).toBe(200);
    await button(page, 'Close').click();
    await button(page, 'Revoke phone').click();
    await button(dialog(page), 'Revoke').click();
    await eventually(statusCode).toBe(401);
  });

  test('signing out leads to the sign-in page', async ({ served, page }) => {
    await page.goto(`${served.address}#/system`);
    await page.getByRole('listitem').filter({ hasText: 'This one' }).getByRole('button').click();
    await button(dialog(page), 'Sign out').click();
    await eventually(() => page.title().catch(() => '')).toBe('Sign in · autodl');
    await served.context.clearCookies();
  });
});

describe.each([
  ['a desk, in the light theme', DESK, 'light'],
  ['a phone, in the dark theme', PHONE, 'dark'],
] as const)('on %s', (_name, { viewport }, colorScheme) => {
  test('every view is accessible, fits the screen, and shows a hostile title as text', async ({ served, page }) => {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme });
    const views: [string, Locator][] = [
      ['queue', section(page, 'Finished').getByRole('listitem')],
      ['library', page.getByText('<img src=x onerror="alert(1)">')],
      [`library?item=${served.hostileItem}`, page.getByText('Save to device')],
      ['subscriptions', page.getByRole('link', { name: 'Lectures' })],
      [`subscriptions?id=${served.lectures}`, button(page, 'Save')],
      ['system', page.getByText('This one')],
    ];
    for (const [view, sign] of views) {
      await page.goto(`${served.address}#/${view}`);
      await sign.first().waitFor();
      expect.soft(await faultsOf(page), view).toEqual([]);
    }
  });
});
