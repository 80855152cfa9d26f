import { expect, test } from 'vitest';
import { readList } from '../../src/links/list.ts';
import { modeWords } from '../../src/links/mode.ts';

const IDS = ['aB3dE5gH7jK', '-B3dE5gH7j_'];
const [V1, V2] = IDS.map((id) => `https://www.youtube.com/watch?v=${id}`);
const CHANNEL_ID = 'UCbbbbbbbbbbbbbbbbbbbbb1';
const CHANNEL = `https://www.youtube.com/channel/${CHANNEL_ID}`;
const AD = 'https://www.youtube.com/watch?v=ccccccccccc';
const [E1, E2] = ['https://show.example/1.mp3?a=1&b=2', 'https://show.example/2.mp3'];
const xml = (url) => url.replace('&', '&amp;');
const read = (content) => readList(Buffer.from(content), { name: 'Standard input' });

const watched = (titleUrl, more) => ({
  header: 'YouTube',
  time: '2025',
  titleUrl,
  subtitles: [{ url: CHANNEL }],
  ...more,
});
const cell = (url, caption = '') =>
  `<div class="outer-cell"><div class="content-cell">Angesehen <a href="${url}">Google Ads</a><a href="${CHANNEL}">Chef</a></div>
   <div class="content-cell mdl-typography--caption">${caption}<a href="https://myaccount.google.com/">hier</a></div></div>`;

test.each(
  Object.entries({
    'watch history as JSON': JSON.stringify([
      watched(V1),
      watched(undefined),
      watched(AD, { details: [{ name: 'From Google Ads' }] }),
      watched('https://www.youtube.com/results?search_query=soup'),
      watched(V2),
    ]),
    'JSON copied from a chat': `\`\`\`json\n// mine\n[${[V1, V2].map((url) => `${JSON.stringify(watched(url))},\n`).join('')}]\n\`\`\``,
    'watch history as HTML': `<html><body>${cell(V1)}${cell(AD, 'From Google Ads')}${cell('https://www.youtube.com/post/x')}${cell(V2)}`,
    'playlist CSV': `Video ID,Playlist Video Creation Timestamp\n${IDS.map((id) => `${id} ,2025-01-01T10:00:00+00:00\n`).join('')}`,
    'older playlist CSV': `Playlist Id,Channel Id,Title,Description\nPL1,${CHANNEL_ID},Soups,see ${E2}\n\nVideo Id,Time Added\n${IDS.join(',2020\n')},2020`,
    'playlist CSV in another language': `動画 ID,追加日時\n${IDS.map((id) => `${id},2025-01-01 10:00:00 UTC\n`).join('')}`,
    'ids beside their channel': `Channel Url;Video-ID\n${IDS.map((id) => `${CHANNEL};${id}\n`).join('')}`,
    'videos beside their channel, one missing': `Title,CHANNEL URL,Video_Link\na,${CHANNEL},${V1}\nb,${CHANNEL},\nc,${CHANNEL},${V2}`,
    'a feed without enclosures': `<feed><link href="${CHANNEL}"/>${[V1, V2].map((url) => `<entry><link rel="alternate" href="${url}"/><author><uri>${CHANNEL}</uri></author></entry>`).join('')}</feed>`,
    'rich text': `{\\rtf1{\\*\\xmlnstbl {\\xmlns1 http://schemas.example/w}}{\\field{\\*\\fldinst{HYPERLINK "${V1}"}}{\\fldrslt ${E2}}}\\par ${V2}\\par}`,
  }),
)('%s gives the videos', async (_, content) => {
  expect(await read(content)).toEqual({ links: [{ url: V1 }, { url: V2 }], invalid: [], invalidCount: 0 });
});

test.each(
  Object.entries({
    Takeout: `Channel Id,Channel Url,Channel Title\n${CHANNEL_ID},${CHANNEL},"Chef, Ann"\n\n`,
    'Takeout in another language': `チャンネル ID,チャンネルの URL,タイトル\n${CHANNEL_ID},${CHANNEL},"Chef, Ann"`,
    'a table of channels': `Name;Channel Url\nChef, Ann;${CHANNEL}`,
    NewPipe: JSON.stringify({
      app_version: '0.27',
      subscriptions: [{ service_id: 0, url: CHANNEL, name: 'Chef, Ann' }],
    }),
    FreeTube: JSON.stringify({ subscriptions: [{ id: CHANNEL_ID, name: 'Chef, Ann', thumbnail: E2 }] }),
    OPML: `<?xml version="1.0"?><!-- x --><opml><body><outline text="Food"><outline text="Chef, Ann" htmlUrl="${E2}" xmlUrl="${CHANNEL}"/></outline></body></opml>`,
    "OPML of YouTube's feeds": `<opml><outline title="Chef, Ann" xmlUrl="https://www.youtube.com/feeds/videos.xml?channel_id=${CHANNEL_ID}"/></opml>`,
  }),
)('%s is a list of subscriptions, with titles', async (_, content) => {
  expect(await read(content)).toMatchObject({
    links: [{ url: CHANNEL, title: 'Chef, Ann' }],
    isSubscriptionList: true,
  });
});

test.each(
  Object.entries({
    RSS: `<rss><channel><link>${V1}</link><item><link>${V1}</link><description><![CDATA[<a href="${V2}">x</a>]]></description>
      <enclosure url="${xml(E1)}"/><media:content type="audio/mpeg" url="${V2}"/></item><item><enclosure type="image/png" url="${V1}"/></item>
      <item><media:content medium="audio" url="${E2}"/></item></channel></rss>`,
    Atom: `<feed>${[E1, E2].map((url) => `<entry><link href="${V1}"/><link rel="enclosure" href="${xml(url)}"/></entry>`).join('')}</feed>`,
  }),
)('saved %s gives its enclosures', async (_, content) => {
  expect((await read(content)).links).toEqual([{ url: E1 }, { url: E2 }]);
});

test.each(
  Object.entries({
    '.url': `[DEFAULT]\r\nBASEURL=${V1}\r\n[InternetShortcut]\r\nIconFile=${V2}\r\nURL=${E1}\r\n`,
    '.desktop': `#!/usr/bin/env xdg-open\n[Desktop Entry]\nName=${V1}\nURL[$e]=${E1}`,
    '.webloc': `<?xml version="1.0"?><!DOCTYPE plist PUBLIC "x" "${V1}"><plist><dict><key>URL</key>\n<string>${xml(E1)}</string></dict></plist>`,
    'binary .webloc': Buffer.from(
      `bplist00\xd1\x01\x02SURL_\x10${String.fromCharCode(E1.length)}${E1}\x08\x0b\x0f\0\0\0`,
      'latin1',
    ),
  }),
)('a %s shortcut gives its one address', async (_, content) => {
  expect(await read(content)).toEqual({ links: [{ url: E1 }], invalid: [], invalidCount: 0 });
});

test.each([
  [`URL,Mode\n${E2},audio`, 'audio:mp3'],
  [` Video Link ; OPTIONS \n${E2};Audio only, 0:01 - 0:02`, 'audio:mp3 0:01-0:02'],
  [`link,quality\n${E2},720`, '720p'],
  [`link,format\n${E2},interview`, ''],
  [`${E2} 720p folder:"My talks"`, '720p folder:"My talks"'],
  [`${E2} Audio of the talk`, ''],
  [JSON.stringify([{ id: 1, url: E2, mode: 'audio:opus' }]), 'audio:opus'],
])('%j has the mode "%s"', async (content, words) => {
  expect((await read(content)).links.map(({ url, mode = {} }) => [url, modeWords(mode)])).toEqual([[E2, words]]);
});

test.each([
  [`url,mode\n${E2},auido`, 'is no mode'],
  [`url,mode\n${E2},folder:../x`, 'below DOWNLOAD_DIR'],
  [`Video ID,Added\n#NAME?,x\n${IDS[0]},x`, '11 characters'],
  ['url\nhttps://ann:***@show.example/feed', 'put the password back'],
])('the second line of %j is invalid', async (content, reason) => {
  expect((await read(content)).invalid).toMatchObject([{ line: 2, reason: expect.stringContaining(reason) }]);
});

test('a watch history that is cut short is refused, not read for its channels', async () => {
  await expect(read(JSON.stringify([watched(V1), watched(V2)]).slice(0, -9))).rejects.toThrow('not valid JSON');
});
