import { setTimeout as sleep } from 'node:timers/promises';
import { ChaosFaults } from './chaos-faults.js';
import { hls, inspect, mp4, tagged } from './media.js';
import { until } from './sandbox.js';

function seeded(seed) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/**
 * Sends links to the bot, kills it again and again while the origin misbehaves, and counts what went wrong.
 * `withFaults` adds those of `ChaosFaults`.
 */
export async function chaos(box, { tasks, kills, seed, env, withFaults }) {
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
  const randomAnswer = seeded(seed + 1);
  origin.intercept = () => [503, 'reset'][Math.floor(randomAnswer() * 50)];
  const faults = withFaults ? new ChaosFaults(box, tasks) : undefined;
  const listed = links.slice(10);
  for (const line of faults?.lines ?? []) listed.splice(Math.floor(random() * listed.length), 0, line);
  const allTasks = () => tasks + (faults ? faults.lines.length + faults.extraIds.length : 0);

  const settings = {
    ...(await box.withTelegram()),
    SEND_FILES: 'never',
    MAX_RETRIES: '20',
    ...faults?.settings,
    ...env,
  };
  box.telegram.upload('list.txt', listed.join('\n'));
  for (const link of links.slice(0, 10)) box.telegram.send(link);
  const ended = () => box.query(`SELECT count(*) AS n FROM tasks WHERE status IN ('completed', 'failed')`)[0]?.n ?? 0;
  let leftover = 0;
  for (let kill = 1; kill <= kills; kill++) {
    const bot = box.start(['run'], settings);
    // One kill in five lands during start-up; the others are spread over the work.
    const isAtStart = kill % 5 === 1;
    if (!isAtStart)
      await until(
        () => (ended() >= (tasks * (kill - 1)) / kills && box.downloaders().length > 0) || ended() >= tasks,
        undefined,
        300,
      );
    // A disturbance takes seconds, in which the work goes on, so more of them would leave none for the later kills.
    if (faults && kill % 5 === 2) {
      await until(() => bot.stdout.includes('Listening as'));
      await faults.disturb(settings);
    }
    await sleep(random() * (isAtStart ? 900 : 300));
    await bot.stop('SIGKILL');
    await until(() => box.processes().length === 0, undefined, 5).catch(() => {
      leftover += box.processes().length;
    });
  }
  const bot = await box.bot(settings);
  const allEnded = () => until(() => ended() >= allTasks(), undefined, 600);
  await allEnded();
  await faults?.mendFolder(settings);
  await allEnded();
  await until(
    () => box.staged().length === 0,
    () => `an empty staging folder: ${JSON.stringify([box.staged(), box.tasks()])}\n${bot.stdout}${bot.stderr}`,
  );
  await bot.stop();

  const report = {
    lost: 0,
    duplicated: box.tasks().length - allTasks(),
    corrupt: 0,
    leftover: leftover + box.processes().length,
    ...faults?.report(),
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
