import { searchItems } from '../dist/actions/library/items.js';
import { loadConfig } from '../dist/config.js';
import { openCore } from '../dist/service/open-core.js';
import { inSandbox, median, milliseconds, report, seconds } from './measure.js';

const WORDS = [
  'the',
  'live',
  'Cooking',
  'soup',
  'review',
  'Большой',
  'театр',
  '東京の夜',
  'Straße',
  'episode',
  'music',
  'official',
  'video',
];

/** Made-up titles from a few words, so that common words match a large part of the library. */
const titleOf = (index) =>
  `${[7, 11, 5, 3].map((step, place) => WORDS[Math.floor((index * step) / 13 ** place) % WORDS.length]).join(' ')} ${index}`;

/** A database with this many finished tasks, and an item for each. */
export function fillLibrary(box, count) {
  const core = openCore(loadConfig({ DATA_DIR: `${box.dir}/data`, DOWNLOAD_DIR: box.downloads }));
  core.db.transaction(() => {
    for (let index = 1; index <= count; index++) {
      const [url, title] = [`https://library.example/${index}`, titleOf(index)];
      const files = [{ path: `${box.downloads}/${title}.mp4`, role: 'media', bytes: 1 }];
      const taskId = core.db.insert(
        `INSERT INTO tasks (url, url_hash, site, status, added_at, updated_at, title) VALUES (?, ?, 'library.example', 'completed', 1, 1, ?)`,
        url,
        url,
        title,
      );
      core.items.add({ taskId, title, files, details: { uploader: `Maker ${index % 1000}` } });
    }
  });
  return core;
}

export const history = () =>
  inSandbox(async (box) => {
    let core;
    const time = await seconds(async () => {
      core = fillLibrary(box, 1_000_000);
    });
    report('recording them', `${time.toFixed(0)} s`);
    for (const text of [
      '',
      'cooking',
      'ТЕАТР soup',
      '東京',
      'maker 77 straße',
      '123456',
      'official 999',
      'zq',
      'nowhere',
    ]) {
      const times = Array.from({ length: 11 }, () => {
        const start = performance.now();
        searchItems(core, { words: text.split(' ').filter(Boolean), limit: 50 });
        return performance.now() - start;
      });
      report(`history ${text}`, milliseconds(times), 'under 100 ms', median(times) < 100);
    }
  });
