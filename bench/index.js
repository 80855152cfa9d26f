import { cpus } from 'node:os';
import { ytdlpVersion } from '../test/support/sandbox.js';
import { chat } from './chat.js';
import { clips, large, shared, stream, unlimited, video } from './downloads.js';
import { ceiling, scaling } from './fleet.js';
import { history } from './library.js';
import { chaos, intake, latency, million, soak } from './service.js';
import { stalls } from './stalls.js';
import { webCost, webLists } from './web.js';
import { youtube } from './youtube.js';

const BENCHMARKS = {
  clips: ['200 clips of 1 MB, half through an extractor, 50 ms before each answer', clips],
  hls: ['One HLS video, 240 fragments, 80 ms before each answer', stream],
  large: ['One 240 MB file at 5 MB/s for each connection', large],
  shared: ['One 60 MB file on a shared line of 12 MB/s', shared],
  unlimited: ['One 800 MB file with no limit', unlimited],
  video: ['One video of 60 MB with separate sound, at 5 MB/s for each connection', video],
  youtube: ["50 videos through yt-dlp's YouTube extractor, 50 ms before each answer", youtube],
  chat: ['From a chat message to the file in the chat', chat],
  latency: ['The bot, working and idle', latency],
  intake: ['Queueing a large list', intake],
  million: ['A queue of 1,000,000 rows', million],
  stalls: ['The longest stall of each action on 500,000 tasks', stalls],
  history: ['Searching 1,000,000 items', history],
  api: ["The API's lists among 1,000,000 rows", webLists],
  page: ['What the page costs, off and open', webCost],
  soak: ['Memory over a long list', soak],
  chaos: ['1,000 tasks, 50 kills, a faulty origin and other faults', chaos],
  fleet: ['Throughput of a fleet', scaling],
  ceiling: ['The limit of management', ceiling],
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (!wanted.every((name) => name in BENCHMARKS)) {
  console.error(`Choose from: ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, yt-dlp ${ytdlpVersion()}`);
for (const name of wanted) {
  const [title, run] = BENCHMARKS[name];
  console.log(`\n${title}`);
  await run();
}
