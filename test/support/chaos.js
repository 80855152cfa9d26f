import { setTimeout as sleep } from 'node:timers/promises';
import { hls, inspect, mp4, tagged } from './media.js';
import { until } from './sandbox.js';

function seeded(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** Sends links to the bot, kills it again and again while the origin misbehaves, and counts what went wrong. */
export async function chaos(box, { tasks, kills, seed, env }) {
  const { origin } = box;
  const random = seeded(seed);
  const isStream = (index) => index % 10 === 9;
  const bodyOf = (index) => tagged(index, 0, mp4({ seconds: 10 }));
  const links = Array.from({ length: tasks }, (_, index) => {
    const name = `v${index}`;
    const url = isStream(index)
      ? origin.folder(`/hls/${name}`, hls(), { rate: 100_000 })
      : origin.file(`/media/${name}.mp4`, bodyOf(index), { rate: 600_000 });
    if (!isStream(index)) {
      const serve = origin.routes.get(`/media/${name}.mp4`);
      const fault = [{ cut: 0.6 }, { cut: 0.9, length: false }][Math.floor(random() * 8)];
      origin.file(`/media/${name}.mp4`, bodyOf(index), fault);
      const misbehave = origin.routes.get(`/media/${name}.mp4`);
      origin.route(`/media/${name}.mp4`, (...exchange) =>
        (fault && origin.hits(`/media/${name}.`).length === 1 ? misbehave : serve)(...exchange),
      );
    }
    return origin.info(
      name,
      { id: name, title: name, ext: 'mp4', url, protocol: isStream(index) ? 'm3u8_native' : 'http' },
      1 + (index % 2),
    );
  });
  const faults = seeded(seed + 1);
  origin.intercept = () => [503, 'reset'][Math.floor(faults() * 50)];

  const settings = { ...(await box.withTelegram()), SEND_FILES: 'never', MAX_RETRIES: '20', ...env };
  box.telegram.upload('list.txt', links.slice(10).join('\n'));
  for (const link of links.slice(0, 10)) box.telegram.send(link);
  const ended = () => box.query(`SELECT count(*) AS n FROM tasks WHERE status IN ('completed', 'failed')`)[0]?.n ?? 0;
  let leftover = 0;
  for (let kill = 1; kill <= kills; kill++) {
    const bot = box.start(['run'], settings);
    // One kill in five lands during start-up; the others are spread over the work.
    if (kill % 5 !== 1)
      await until(
        () => (ended() >= (tasks * (kill - 1)) / kills && box.downloaders().length > 0) || ended() === tasks,
        undefined,
        300,
      );
    await sleep(random() * (kill % 5 === 1 ? 900 : 300));
    await bot.stop('SIGKILL');
    await until(() => box.processes().length === 0, undefined, 5).catch(() => {
      leftover += box.processes().length;
    });
  }
  const bot = await box.bot(settings);
  await until(() => ended() >= tasks, undefined, 600);
  await until(() => box.staged().length === 0);
  await bot.stop();

  const report = {
    lost: 0,
    duplicated: box.tasks().length - tasks,
    corrupt: 0,
    leftover: leftover + box.processes().length,
  };
  const names = box.files();
  links.forEach((_, index) => {
    const files = names.filter((name) => name.startsWith(`v${index} `));
    const isWhole = (name) =>
      isStream(index)
        ? inspect(`${box.downloads}/${name}`).video[0].nb_frames === '60'
        : box.read(name).equals(bodyOf(index));
    report.lost += Number(files.length === 0);
    report.duplicated += Math.max(files.length - 1, 0);
    report.corrupt += files.filter((name) => !isWhole(name)).length;
  });
  return report;
}
